import pandas as pd
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_a_sweep_draws_the_figures_and_a_click_opens_that_plan(server, visitor):
    visitor.visit(f"{server.url}/tradeoffs?sample=grid&beta=0.25&gap=0")
    visitor.fill("Values", "0.05, 0.5, 0.65")
    visitor.press("Run the sweep")
    expect(visitor.main).to_contain_text("3 of 3 points, each replayed")
    visitor.settle()
    assert pd.read_csv(visitor.download("Sweep as CSV"))["cost"].tolist() == [0, 4000, 20000]
    visitor.page.locator(".st-key-safety .points .point").nth(2).click(force=True)
    visitor.wait_for_plan("β 0.65 sectors")
    expect(visitor.metric("Cost")).to_have_text("20,000")
    expect(visitor.main).not_to_contain_text("The settings have changed")


def test_the_methods_stand_side_by_side_and_a_refusal_is_explained(server, visitor):
    visitor.visit(f"{server.url}/compare?counting=slot")
    visitor.tab("Methods")
    visitor.press("Run every method")
    expect(visitor.main).to_contain_text("link-flow would need")
    expect(visitor.page.get_by_role("button", name="Run every method")).to_be_enabled()
    table = pd.read_csv(visitor.download("Table as CSV"), index_col="method")
    assert table["gap_to_best_bound"]["optimal"] <= 0.01 < table["gap_to_best_bound"]["fcfs"]
