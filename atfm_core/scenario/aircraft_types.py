"""Common aircraft types: their codes, their sizes and rates, and cruise speeds that are good enough to time a link."""

import re

import pandas as pd

DEFAULT_TYPE = "A320"

# (slowest, fastest) in knots: each type's ICAO code, followed after colons by its IATA codes.
_SPEEDS = {
    (100, 130): "C152 C172 P28A DA40",
    (130, 190): "C182 SR22 DA42 C208:CN1:CNC BN2P:BNI DHC6:DHT C402 P212",
    (190, 250): "L410:L4T D228:D28 JS32:J32 PA31",
    (240, 280): "AT43:AT4 AT45:AT5 AT46 AT72:AT7:ATR:ATF AT73 AT75 AT76 DH8A:DH1:DH8 DH8B:DH2 DH8C:DH3 SF34:SF3 "
    "F50:F50 B190:BEH:BE1 BE20 PC12:PL2 JS41:J41 SW4:SWM E120:EM2",
    (300, 360): "DH8D:DH4 SB20:S20 D328:D38 B350 TBM9 C130",
    (370, 430): "RJ85:AR8 RJ1H:AR1 B462:142:14Y:14F:146 B463:143 F70:F70 F100:100 C25A C25B C510 C525 C56X E55P",
    (400, 460): "CRJ1:CR1 CRJ2:CR2:CRJ E135:ER3 E145:ER4:ERJ:ERD E45X B712:717 B733:733:73Y:73C B734:734:73P:73F "
    "B735:735:73E MD82:M82:M80 MD83:M83 MD88:M88 MD90:M90 AJ27:C27",
    (420, 480): "A318:318 A319:319 A320:320:32A:32S:32F A321:321:32B:32X A19N:31N A20N:32N A21N:32Q BCS1:221 "
    "BCS3:223:220 B736:736 B737:73G:73W:737 B738:738:73H:73K:73U B739:739:73J B37M:7M7 B38M:7M8 B39M:7M9 B3XM:7MJ "
    "C919:919 SU95:SU9 CRJ7:CR7 CRJ9:CR9 CRJX:CRK E170:E70 E75L:E7W:E75 E75S E190:E90:EMJ E195:E95 E290:290 E295:295 "
    "C68A CL30 CL35 CL60",
    (440, 500): "A306:AB6:ABY:ABF:ABX:AB3:AB4 A310:310:31F:31Y:312:313 A332:332:33X:33F A333:333:330:33Y A338:338 "
    "A339:339 A343:343:340:342 A346:346:345 B752:752:757:75W:75F:75M B753:753:75T B762:762:76X "
    "B763:763:767:76W:76F:76Y:76V B764:764 MD11:M11:M1F:M1M F2TH FA7X GLEX GLF4 GLF5 GLF6",
    (460, 520): "A359:359:350:35F A35K:351 A388:388:380:38F B744:744:747:74Y:74F:74E:74B:74M B748:74H:74N:748 "
    "B772:772:777 B773:773 B77L:77L:77X:77F B77W:77W B788:788:787 B789:789 B78X:781",
}
SPEEDS = {entry.split(":")[0]: speeds for speeds, entries in _SPEEDS.items() for entry in entries.split()}
ICAO_CODES = {
    code: entry.split(":")[0] for entries in _SPEEDS.values() for entry in entries.split() for code in entry.split(":")
}


# Eurocontrol's Standard Inputs: its AT72, A320 and A332 for delay at the gate, and its 50, 180 and 250
# seats for a cancellation.
RATES = pd.DataFrame(
    {
        "delay_30_minutes_eur": [974.0, 2162.0, 4218.0],
        "cancellation_eur": [6790.0, 25720.0, 85570.0],
        "fuel_kg_per_minute": [24.6, 40.1, 113.9],
        "taxi_kg_per_minute": [8.2, 11.7, 25.8],
        "diversion_eur": [15000.0, 55000.0, 82000.0],
    },
    index=["regional", "narrow-body", "wide-body"],
)
_WIDE_BODY = re.compile(r"A3(0|10|[3-58])|A124|B7[46-8]|MD11|DC10|L101|IL[789]6")
_SMALL_JET = re.compile(r"CRJ|E1[3-9]|E29|E45|E75|E55|RJ[18]|B46|F70|F100|SU95|AJ27|C(25|5|68)|CL[36]|GL|FA7|F2T")
_SLOWEST_AIRLINER_KT = 370


def size_of(aircraft: str, cruise_kt: float) -> str:
    """By its ICAO or IATA code; or if that is not known, by its speed."""
    code = ICAO_CODES.get(aircraft.upper(), aircraft.upper())
    if _WIDE_BODY.match(code):
        return "wide-body"
    is_slow = min(cruise_kt, max(SPEEDS.get(code, [cruise_kt]))) < _SLOWEST_AIRLINER_KT
    return "regional" if _SMALL_JET.match(code) or is_slow else "narrow-body"
