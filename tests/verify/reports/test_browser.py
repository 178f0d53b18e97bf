"""The browser fixture sees the faults that other tests rely on it to see."""

from support.browser import browser  # noqa: F401


def test_faults_are_reported_and_then_forgotten(browser, tmp_path):  # noqa: F811
    site = tmp_path / "site"
    site.mkdir()
    for folder in (tmp_path, site):
        (folder / "style.css").write_text("")
    (site / "good.html").write_text('<!doctype html><link rel="stylesheet" href="style.css">Fine')
    (site / "bad.html").write_text(
        '<!doctype html><link rel="stylesheet" href="../style.css">'
        '<p style="width: 500px">Wide</p><script>undefinedName</script>'
    )

    browser.open(site / "bad.html", width=360)
    assert browser.outside_requests == [(tmp_path / "style.css").as_uri()]
    assert "undefinedName" in "".join(browser.console_errors)
    assert browser.scrolls_sideways

    browser.open(site / "good.html", width=360)
    assert (browser.text, browser.console_errors, browser.outside_requests) == ("Fine", [], [])
    assert not browser.scrolls_sideways
