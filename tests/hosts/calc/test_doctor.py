"""install, doctor and uninstall, with LibreOffice's real installer and a scratch profile."""

import json
import os
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import pytest

from qtsxl.hosts import findings
from qtsxl.hosts.calc import install, office
from qtsxl.models import registry
from tests.cli.running import qtsxl
from tests.hosts.calc.session import NOBODY


@pytest.fixture
def profile(libreoffice, monkeypatch):
    """unopkg is not for root, so root has an ordinary user run it."""
    with tempfile.TemporaryDirectory(prefix="qtsxl-calc-") as name:
        url, unopkg = Path(name, "profile").as_uri(), office.unopkg
        settings = {"env": office.environment() | {"HOME": name, "TMPDIR": name}, "cwd": name}
        if os.geteuid() == 0:
            shutil.chown(name, NOBODY)
            settings |= {"user": NOBODY, "group": NOBODY}

        def in_profile(action, *args):
            args = [shutil.copy(arg, name) if arg.endswith(".oxt") else arg for arg in args]
            return unopkg(action, f"-env:UserInstallation={url}", *args, **settings)

        monkeypatch.setattr(office, "unopkg", in_profile)
        monkeypatch.setattr(install, "_scope", list)
        monkeypatch.setenv("UserInstallation", url)
        monkeypatch.setattr(registry, "formulas", partial(registry.formulas, registry.model("MMC")))
        yield Path(name, "profile")


def diagnosis():
    done = qtsxl("doctor", "calc")
    assert done.status == 1 and not done.err, done
    return done.out


def test_from_install_to_uninstall(profile, monkeypatch):
    assert "Run `qtsxl install`" in diagnosis()
    assert qtsxl("install", "calc").text.startswith("Installed")
    assert qtsxl("install", "calc", "--aliases").text.startswith("Upgraded")
    assert "Its worker calculates MMC_LQ(6, 3, 3) = 0.888889" in qtsxl("doctor", "calc").text

    with monkeypatch.context() as patch:
        listing = install.installed_listing()
        patch.setattr(install, "installed_listing", lambda: listing)
        settings = list(profile.rglob("settings.json"))
        for worker, said in [
            (["/gone/python"], "moved or removed"),
            ([sys.executable, "-c", "import no_such_scipy"], "No module named 'no_such_scipy'"),
            ([sys.executable, "-c", """print('["answer", 0.5]')"""], "not 8/9"),
        ]:
            for path in settings:
                path.write_text(json.dumps({"worker": worker}))
            assert said in diagnosis()
        patch.setattr(findings, "__version__", "9.0")
        assert "but this qtsxl is 9.0" in diagnosis()

    assert qtsxl("uninstall", "calc").text.startswith("Removed")
    assert install.installed_listing() is None


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere LibreOffice has its own Python")
def test_a_virtual_environment_first_on_the_path_is_named(libreoffice, tmp_path, monkeypatch):
    monkeypatch.setattr(install, "installed_listing", lambda: None)
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    assert "on the PATH" not in diagnosis()
    (tmp_path / "python3").touch()
    monkeypatch.setenv("PATH", f"{tmp_path}:/usr/bin:/bin")
    assert f"{tmp_path} is on the PATH" in diagnosis()
