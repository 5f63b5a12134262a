from app.archive.upkeep.examples import add_examples


def test_the_examples_are_products_without_a_warning(site):
    add_examples(site.archive)
    reports = [site.json(f"models/{model_id}/report") for model_id in site.ids()]
    assert [[one["message"] for one in report["findings"] if one["severity"] != "info"] for report in reports] == [
        []
    ] * 3
