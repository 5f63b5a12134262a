"""A gateway on loopback in front of moto, which misbehaves as S3 can."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

STALL, BREAK = "stall", "break"
SLOW_DOWN, DENIED = (503, "SlowDown"), (403, "AccessDenied")


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self.command)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == STALL:
            self.server.closing.wait()
            return
        if isinstance(fault, tuple):
            status, content = fault[0], f"<Error><Code>{fault[1]}</Code></Error>".encode()
            headers = [("Content-Length", str(len(content)))]
        else:
            upstream = http.client.HTTPConnection("127.0.0.1", self.server.upstream_port)
            upstream.request(self.command, self.path, body, dict(self.headers))
            reply = upstream.getresponse()
            status, headers, content = reply.status, reply.getheaders(), reply.read()
            upstream.close()
        self.send_response_only(status)
        for header in headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(content[: len(content) // 2] if fault == BREAK else content)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = answer


class Gateway(ThreadingHTTPServer):
    """Each request takes the first of `faults`, if there is one. `requests` lists the methods that came."""

    def __init__(self, upstream_port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.upstream_port = upstream_port
        self.faults, self.requests = [], []
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()
