"""A host on loopback that serves files and git repositories, and counts the bytes that pass."""
import contextlib
import functools
import http.server
import os
import select
import socket
import socketserver
import subprocess
import threading

from inputs import sh


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def copyfile(self, source, out):
        data = source.read()
        self.server.passed.append((self.path, len(data)))
        out.write(data)

    def body(self):
        if self.headers.get("Transfer-Encoding") != "chunked":
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        data = b""
        while size := int(self.rfile.readline(), 16):
            data += self.rfile.read(size + 2)[:-2]
        return data

    def do_GET(self):
        if ".git/" not in self.path:
            return super().do_GET()
        path, _, query = self.path.partition("?")
        body = self.body()
        env = dict(
            os.environ, GIT_PROJECT_ROOT=self.directory, GIT_HTTP_EXPORT_ALL="1", REMOTE_USER="bench", PATH_INFO=path,
            QUERY_STRING=query, REQUEST_METHOD=self.command, CONTENT_TYPE=self.headers.get("Content-Type", ""),
            CONTENT_LENGTH=str(len(body)), HTTP_CONTENT_ENCODING=self.headers.get("Content-Encoding", ""),
            GIT_PROTOCOL=self.headers.get("Git-Protocol", ""),
        )
        answer = subprocess.run(["git", "http-backend"], input=body, env=env, capture_output=True).stdout
        self.server.passed.append((path, len(body) + len(answer)))
        self.wfile.write(b"HTTP/1.0 200 OK\r\n" + answer)

    do_POST = do_GET


class Host(http.server.ThreadingHTTPServer):
    def measure(self, command, but=None):
        """Returns the bytes that a command moves, less those of the files whose names end so."""
        self.passed = []
        sh(command)
        return sum(size for path, size in self.passed if not (but and path.endswith(but)))


def serving(directory):
    return running(Host(("127.0.0.1", 0), functools.partial(Handler, directory=directory)))


@contextlib.contextmanager
def running(host):
    host.url, host.passed = f"http://127.0.0.1:{host.server_address[1]}/", []
    threading.Thread(target=host.serve_forever, daemon=True).start()
    yield host
    host.shutdown()


class Pipe(socketserver.BaseRequestHandler):
    def handle(self):
        with socket.create_connection(self.server.target) as server:
            other = {self.request: server, server: self.request}
            while data := (ready := select.select(other, [], [])[0][0]).recv(1 << 16):
                self.server.passed.append(("", len(data)))
                other[ready].sendall(data)


class Relay(socketserver.ThreadingTCPServer):
    """Stands in front of another server."""

    measure = Host.measure

    @contextlib.contextmanager
    def to(self, *command):
        """Starts that server, which must print its URL."""
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            self.target = ("127.0.0.1", int(server.stdout.readline().rsplit(":", 1)[1].strip("/\n")))
            try:
                yield
            finally:
                server.terminate()


def relay():
    return running(Relay(("127.0.0.1", 0), Pipe))
