"""Real database servers on a free port of the loopback address, which a test starts and stops.

with running(Postgres) as server:
    server.run("CREATE TABLE work (job text)")
    OperationsTable(sql=server.url, query="SELECT * FROM work")
"""

import os
import shutil
import signal
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import NullPool, create_engine
from sqlalchemy.exc import OperationalError

from tests.tools import require_tool
from tests.waiting import wait_until

PASSWORD = "Tr0ub4dor-horse"
_IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0


class _Server:
    user: str
    """Neither server runs as root."""
    quick_stop: signal.Signals

    def __init__(self, folder):
        self.folder, self.process = Path(folder), None
        self.as_user = {"user": self.user, "cwd": folder} if _IS_ROOT else {}
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def _set_up(self, *command):
        if _IS_ROOT:
            shutil.chown(self.folder, self.user)
        done = subprocess.run(command, capture_output=True, text=True, **self.as_user)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        with (self.folder / "output.txt").open("ab") as output:
            pipes = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": output}
            self.process = subprocess.Popen(self.command, **pipes, **self.as_user)
        wait_until(self._answers)

    def stop(self):
        if self.process is not None and self.process.poll() is None:
            self.process.send_signal(self.quick_stop)
            self.process.wait(120)

    def _answers(self):
        assert self.process.poll() is None, (self.folder / "output.txt").read_text()
        with suppress(OperationalError):
            return self.run("SELECT 1")
        return False

    def engine(self):
        return create_engine(self.url, poolclass=NullPool)

    def run(self, *statements):
        """Commit them, and return the rows of the last."""
        with self.engine().begin() as connection:
            for each in statements:
                result = connection.exec_driver_sql(each, execution_options={"no_parameters": True})
            return [tuple(row) for row in result] if result.returns_rows else None


class Postgres(_Server):
    user, quick_stop = "postgres", signal.SIGINT

    def create(self):
        on_debian = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"), reverse=True)
        program = Path(require_tool("postgres", *on_debian, called="PostgreSQL")).resolve()
        data, secret = self.folder / "data", self.folder / "password.txt"
        secret.write_text(PASSWORD)
        secret.chmod(0o644)
        login = ["--username=plant", f"--pwfile={secret}", "--auth=scram-sha-256"]
        self._set_up(program.with_name("initdb"), *login, "-E", "UTF8", "--no-locale", "-N", data)
        settings = ["-c", "unix_socket_directories=", "-c", "timezone=UTC"]
        self.command = [
            program,
            "-D",
            data,
            "-F",
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            *settings,
        ]
        self.url = f"postgresql+psycopg://plant:{PASSWORD}@127.0.0.1:{self.port}/postgres"


class MariaDB(_Server):
    user, quick_stop = "mysql", signal.SIGTERM

    def create(self):
        program = require_tool("mariadbd", "/usr/sbin/mariadbd", called="MariaDB")
        start = self.folder / "start.sql"
        start.write_text(
            "CREATE DATABASE IF NOT EXISTS erp CHARACTER SET utf8mb4;\n"
            f"GRANT ALL ON erp.* TO plant@'127.0.0.1' IDENTIFIED BY '{PASSWORD}';\n"
        )
        start.chmod(0o644)
        own = ["--no-defaults", f"--datadir={self.folder / 'data'}", "--innodb-log-file-size=8M"]
        self._set_up(require_tool("mariadb-install-db"), *own, "--skip-test-db")
        where = ["--bind-address=127.0.0.1", f"--port={self.port}", f"--socket={self.folder}/s"]
        self.command = [program, *own, *where, "--skip-name-resolve", f"--init-file={start}"]
        self.url = f"mysql+pymysql://plant:{PASSWORD}@127.0.0.1:{self.port}/erp"


@contextmanager
def running(kind):
    """Not in pytest's own folder, which the server's user may not enter."""
    with TemporaryDirectory(prefix="database-", ignore_cleanup_errors=True) as folder:
        server = kind(folder)
        server.create()
        try:
            server.start()
            yield server
        finally:
            server.stop()
