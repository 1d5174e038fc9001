import pytest

import spatial_redfish as sr


@pytest.fixture
def imported(tmp_path):
    """Imports the text of a Stock Synthesis report."""

    def run(text):
        (tmp_path / "Report.sso").write_text(text, encoding="utf-8")
        return sr.import_ss3(tmp_path / "Report.sso", tmp_path / "model")

    return run


@pytest.fixture
def folder(real_data):
    if not (found := real_data.parent / "peers").is_dir():
        pytest.skip("the other programs' results are absent")
    return found
