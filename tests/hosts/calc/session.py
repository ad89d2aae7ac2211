"""A real headless Calc with the add-in, in a scratch profile. Tests get one from the `calc` fixture."""

import inspect
import json
import os
import shutil
import signal
import subprocess
import tempfile
import textwrap
from contextlib import contextmanager, suppress
from pathlib import Path

from qtsxl.hosts.calc import office

NOBODY = 65534


def uno_python():
    bundled = office.find_program().with_name("python")
    return bundled if bundled.exists() else "/usr/bin/python3"


@contextmanager
def scratch_profile(addin):
    """A profile with this .oxt installed. unopkg is not for root, so root has an ordinary user run it."""
    with tempfile.TemporaryDirectory(prefix="qtsxl-calc-") as name:
        folder = Path(name)
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        if addin:
            (folder / "addin.oxt").write_bytes(addin)
            settings = {"env": office.environment() | {"HOME": name, "TMPDIR": name}, "cwd": name}
            if os.geteuid() == 0:
                shutil.chown(folder, NOBODY)
                settings |= {"user": NOBODY, "group": NOBODY}
            done = office.unopkg("add", profile, str(folder / "addin.oxt"), **settings)
            assert done.returncode == 0, done
        yield profile


class Calc:
    def __init__(self, profile, driver, process):
        self.profile, self.process, self._driver = profile, process, driver

    def run(self, function, *args):
        """Run `function(office, *args)` beside Calc (see driver.py), and close the documents that it opened.

        Only the function's source travels, so it may use nothing else of its module. Paths become text.
        """
        source = textwrap.dedent(inspect.getsource(function))
        print(json.dumps([source, function.__name__, args], default=str), file=self._driver.stdin, flush=True)
        reply = json.loads(self._driver.stdout.readline())
        assert "failure" not in reply, reply["failure"]
        return reply["value"]


@contextmanager
def running_calc(addin, headless=True, **environment):
    with scratch_profile(addin) as profile, started(profile, headless, **environment) as calc:
        yield calc


@contextmanager
def started(profile, headless=True, **environment):
    pipe, env = f"qtsxl{os.urandom(8).hex()}", office.environment() | environment
    flags = ["--norestore", "--nologo", "--nolockcheck", f"--accept=pipe,name={pipe};urp;", *["--headless"] * headless]
    soffice = subprocess.Popen(
        [office.find_program(), profile, *flags], env=env, stderr=subprocess.DEVNULL, start_new_session=True
    )
    command = [uno_python(), Path(__file__).with_name("driver.py"), pipe]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=env) as driver:
        try:
            yield Calc(profile, driver, soffice)
        finally:
            with suppress(OSError, subprocess.TimeoutExpired):
                driver.stdin.close()  # it then asks Calc to quit
                soffice.wait(10)
            driver.kill()
            with suppress(ProcessLookupError):
                os.killpg(soffice.pid, signal.SIGKILL)  # the group that was started above, worker included
            soffice.wait()
