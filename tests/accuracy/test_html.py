"""The report's page."""

import navmsg


def test_the_report_keeps_a_files_name_as_text(orbit, tmp_path):
    result = navmsg.roundtrip(navmsg.Orbits(orbit, "<script>x</script>"), "leo-kepler16")
    page = navmsg.write_report(result, tmp_path).read_text()
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert page.count('src="data:image/png') == page.count("src=") == 3
