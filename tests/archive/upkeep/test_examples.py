from app.archive.upkeep.examples import add_examples


def test_the_examples_are_products_without_a_fault(site):
    add_examples(site.archive)
    reports = [site.json(f"models/{model_id}/report") for model_id in site.ids(limit=100)]
    assert len(reports) == 43
    faults = [one["rule"] for report in reports for one in report["findings"] if one["severity"] != "info"]
    # The made-up TN-13 is for no real centre's solutions, and is not passed off as one.
    assert faults == ["note.centre"]


def test_the_example_series_has_all_that_the_standard_choice_takes(site):
    add_examples(site.archive)
    usual = site.json("series/synthetic-water")["standard"]
    found = site.json("series/synthetic-water/water_height", lat=58, lon=-82, **usual | {"destripe": False})
    raw = site.json("series/synthetic-water/water_height", lat=58, lon=-82, smoothing_km=300)
    assert [step["name"] for step in found["steps_not_taken"]] == ["destripe"]
    assert abs(found["fit"]["trend_per_year"]) < 0.01 < 0.025 < raw["fit"]["trend_per_year"]
