"""Codes that older schedules use, and that the world's list of airports has dropped or may drop."""

# The former code, and then one that the same airport has today.
_RENAMED = """
KPBI:PBI DJT:KDJT OKBK:KWI SPIM:LIM FAJS:JNB ORBS:BGW VGZR:DAC HSSS:KRT HSSJ:JUB HJJJ:JUB LYPR:PRN UGGG:TBS UGEE:EVN
VAGO:GOI KFCA:KGPI KIWA:AZA KUNV:SCE TSE:UACC KIV:LUKK FRU:UCFM UAFM:UCFM UAFO:OSS SXF:EDDB WRRR:DPS WRSJ:SUB WIIH:HLP
WAHH:JOG WIKB:BTH WIPT:PDG WRLL:BPN RPVT:TAG UTTT:TAS UTSS:SKD UTSB:BHK UTNU:UGC UTKF:FEG UTFF:FEG UTKN:NMA UTFN:NMA
UTNN:NCU UTST:TMJ UTSA:NVI
"""
RENAMED = dict(pair.split(":") for pair in _RENAMED.split())

# Closed, or replaced on another site: ICAO code, latitude, longitude, IATA code, name and time zone.
CLOSED = (
    ("EDDT", 52.56, 13.29, "TXL", "Berlin Tegel Airport", "Europe/Berlin"),
    ("EDDI", 52.47, 13.40, "THF", "Berlin Tempelhof Airport", "Europe/Berlin"),
    ("EGCN", 53.47, -1.00, "DSA", "Doncaster Sheffield Airport", "Europe/London"),
    ("EGMH", 51.34, 1.35, "MSE", "Manston Airport", "Europe/London"),
    ("EGHD", 50.42, -4.11, "PLH", "Plymouth City Airport", "Europe/London"),
    ("ENFB", 59.90, 10.62, "FBU", "Oslo Fornebu Airport", "Europe/Oslo"),
    ("LELC", 37.77, -0.81, "MJV", "Murcia San Javier Airport", "Europe/Madrid"),
    ("LLET", 29.56, 34.96, "ETH", "Eilat Airport", "Asia/Jerusalem"),
    ("LLOV", 29.94, 34.94, "VDA", "Ovda Airport", "Asia/Jerusalem"),
    ("LLSD", 32.11, 34.78, "SDV", "Sde Dov Airport", "Asia/Jerusalem"),
    ("KISN", 48.18, -103.64, "ISN", "Sloulin Field International Airport", "America/Chicago"),
    ("KPFN", 30.21, -85.68, "PFN", "Panama City Bay County Airport", "America/Chicago"),
    ("SEQU", -0.14, -78.49, "", "Old Mariscal Sucre International Airport", "America/Guayaquil"),
    ("VDPP", 11.55, 104.84, "PNH", "Phnom Penh International Airport", "Asia/Phnom_Penh"),
    ("VDSR", 13.41, 103.81, "REP", "Siem Reap International Airport", "Asia/Phnom_Penh"),
)

# A city's name does not mean one of these, if it has another.
NO_LONGER_SERVED = {row[3] for row in CLOSED} | {"DIA", "HEW", "NAY", "BKA", "MES", "WFD"}
