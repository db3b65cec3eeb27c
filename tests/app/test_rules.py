"""Safety rules on the page."""

import pytest
from playwright.sync_api import expect

from planner import AnyOrder, Apart, Cut, InputError, Train
from planner.app.shift import Shift
from tests.app.support import changed, depot, planned, press, row, save
from tests.app.test_sources import send

RULE = {"goods": "acid", "wagons": "1", "from_locomotive": True}


def works(**changes):
    def wagon(number, cargo, weight):
        return Cut(number, [number], marks={number: {"cargo": cargo, "gross, t": weight}})

    stock = {
        "A": [wagon("1", "Acid", "80"), wagon("2", "coal", "85,5")],
        "B": [wagon("3", "flat", "22"), wagon("4", "flat", "22")],
    }
    return depot(stock=stock, trains=[Train("T", [AnyOrder(["1", "2"])])], **changes)


def test_any_column_gives_the_classes_and_stays_as_it_was():
    shift = changed(Shift.of(works()), "set_rule", **RULE)
    assert "no cut has it" in shift.present.warnings[0]
    shift = changed(shift, "set_station", class_column="cargo", max_tonnes="200")
    assert (shift.present.cuts["1"].classes, shift.present.cuts["2"].tonnes) == (("acid",), 85.5)
    assert "1" not in planned(shift).plan.visits[0].couple[:1]
    shift = changed(changed(shift, "remove_rule", rule=0), "set_station", max_tonnes="")
    assert shift.present == works()


def test_rules_outlast_a_new_list_a_new_shift_and_a_workbook(api, load, server):
    load(works())
    api.edit("set_rule", **RULE, from_classes="gas; oil", holds_in="train")
    api.edit("set_station", max_tonnes="500", class_column="cargo")
    api.edit("set_track", track="C", max_tonnes="120,5")
    api.edit("next_shift", time="20:00")
    wagons = "track,wagon,train,cargo,gross weight\nA,7,T,acid,70\nA,8,T,sand,60\n"
    send(api, wagons)
    send(api, api.get("/download/yard.xlsx").content, "yard.xlsx")
    yard = server.workspace.shift.present
    assert yard.apart == (Apart("acid", ["locomotive", "gas", "oil"], 1, in_="train"),)
    assert (yard.max_tonnes, yard.station["C"].max_tonnes) == (500, 120.5)
    assert [(cut.classes, cut.tonnes) for cut in yard.cuts.values()] == [
        (("acid",), 70),
        (("sand",), 60),
    ]


def test_a_limit_needs_the_weight_of_every_wagon():
    with pytest.raises(InputError, match="no tonnes"):
        _ = changed(Shift.of(depot()), "set_station", max_tonnes="500").present
    shift = changed(Shift.of(works()), "set_station", max_tonnes="500")
    with pytest.raises(InputError, match="Gross weight of each wagon"):
        changed(shift, "arrive", track="C", numbers="9")
    cut = changed(shift, "arrive", track="C", numbers="9", tonnes="61", classes="gas").present.cuts[
        "9"
    ]
    assert (cut.tonnes, cut.classes) == (61, ("gas",))


def test_a_split_cut_weighs_as_much_as_before():
    shift = changed(Shift.of(depot()), "set_goods", cuts=["pair"], tonnes="40", classes="gas")
    cuts = changed(shift, "split", cuts=["pair"]).present.cuts
    assert [(cuts[name].tonnes, cuts[name].classes) for name in ("23", "24")] == [
        (40, ("gas",))
    ] * 2


def test_a_rule_is_typed_and_its_barriers_are_added_and_shown(server, load, tab):
    load(works())
    page = tab(server.link)
    press(page, "Rules", "tab")
    press(page, "Weight and classes")
    save(page, max_tonnes="300", class_column="cargo")
    press(page, "Add a rule")
    save(page, goods="acid", wagons="2")
    expect(page.locator("#rules li").first).to_contain_text("2 barrier wagons between “acid” and")
    page.locator("#solve").click()
    expect(page.locator("#plan-card")).to_contain_text("needs 1 more barrier wagon")
    press(page, "Add barrier wagons")
    page.locator('dialog [name="kind"]').select_option(label="cargo: flat (2 free)")
    save(page)
    page.locator("#tick").wait_for(timeout=300_000)
    [train] = server.workspace.shift.plan.replay.trains
    assert (len(train.cuts), train.cuts[0]) == (3, "1")
    crew = tab(server.crew_link)
    expect(crew.locator(".current .parting")).to_contain_text(" t")
    expect(crew.locator("#orders")).to_contain_text("arrier")
    press(page, "Wagons", "tab")
    expect(row(page, 1)).to_contain_text("acid")


def test_a_cut_of_several_classes_is_warned_of(api, load):
    marks = {"1": {"class": "acid"}, "2": {"class": "gas"}}
    load(depot(stock={"A": [Cut("x", ["1", "2"], marks=marks)]}, trains=[]))
    state = api.edit("set_rule", goods="acid", wagons="1", from_classes="gas")
    assert "No rule looks inside a cut" in state["yard"]["warnings"][0]
    assert api.edit("split", cuts=["x"])["yard"]["warnings"] == []
