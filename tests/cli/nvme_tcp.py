# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: nvme_tcp.py SCENE PORT PID [WORD...]

NVMe/TCP hosts, good and bad, for the `ssdlab serve` that is process PID and listens on that port of
127.0.0.1. Each function named scene_* is a SCENE. The protocol's finer points are tested in
tests/hostif; these are the things that need real sockets and a real process.
"""

import os
import random
import resource
import signal
import socket
import struct
import sys
import time

NQN = os.environ.get("NQN", "nqn.2026-12.org.ssdlab:drive")
WRITE, READ, IDENTIFY, FABRICS = 0x01, 0x02, 0x06, 0x7F
MIB = 1 << 20
scene, port, pid, words = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), sys.argv[4:]


def dial():
    link = socket.create_connection(("127.0.0.1", port), timeout=60)
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return link


def pdu(kind, fields, data=b"", flags=0):
    header = 8 + len(fields)
    common = struct.pack("<BBBBI", kind, flags, header, header if data else 0, header + len(data))
    return common + fields + data


def command(opcode, nsid=0, dwords=(), data=b"", length=0):
    """With `data` it is in the capsule; with `length` it moves in PDUs of its own."""
    pointer = struct.pack("<QI3xB", 0, len(data) or length, 0x01 if data else 0x5A)
    entry = struct.pack("<BBHI16x", opcode, 0x40, 0, nsid) + pointer
    return pdu(4, entry + struct.pack("<6I", *dwords, *[0] * (6 - len(dwords))), data)


def blocks(opcode, offset, length):
    return command(opcode, 1, (offset // 512, 0, length // 512 - 1), length=length)


class Queue:
    def __init__(self, host, number=0, controller=0xFFFF):
        self.socket = dial()
        self.socket.sendall(pdu(0, bytes(120)))
        assert self.take()[0] == 1
        names = NQN.encode().ljust(256, b"\0") + host.encode().ljust(512, b"\0")
        data = struct.pack("<16xH238x", controller) + names
        self.socket.sendall(command(FABRICS, 1, (number << 16, 255 if number else 31), data))
        self.status, self.result, _ = self.wait()

    def exactly(self, count):
        data = bytearray()
        while len(data) < count:
            piece = self.socket.recv(count - len(data))
            if not piece:
                raise EOFError
            data += piece
        return bytes(data)

    def take(self):
        common = self.exactly(8)
        return common + self.exactly(struct.unpack_from("<I", common, 4)[0] - 8)

    def wait(self, outgoing=b""):
        incoming = b""
        while (answer := self.take())[0] != 5:
            if answer[0] == 9:
                self.socket.sendall(pdu(6, answer[8:24], outgoing, flags=4))
            else:
                assert answer[0] == 7, answer
                incoming = answer[answer[3] :]
        result, status = struct.unpack_from("<I10xH", answer, 8)
        return status >> 1 & 0x7FF, result, incoming

    def run(self, capsule, outgoing=b""):
        self.socket.sendall(capsule)
        status, _, incoming = self.wait(outgoing)
        assert status == 0, hex(status)
        return incoming


class Host:
    def __init__(self, name="nqn.good"):
        self.admin = Queue(name)
        assert self.admin.status == 0, hex(self.admin.status)
        self.admin.run(command(FABRICS, 0, (0, 0x14, 0x460061)))
        self.name, self.io = name, Queue(name, 1, self.admin.result)

    def write(self, offset, data):
        self.io.run(blocks(WRITE, offset, len(data)), data)

    def read(self, offset, length):
        return self.io.run(blocks(READ, offset, length))

    def check_is_served(self):
        data = random.randbytes(65536)
        self.write(8 * MIB, data)
        assert self.read(8 * MIB, len(data)) == data


def status_of(key):
    with open(f"/proc/{pid}/status") as lines:
        return next(int(line.split()[1]) for line in lines if line.startswith(key + ":"))


def sockets():
    return len(os.listdir(f"/proc/{pid}/fd"))


def wait_until(condition):
    limit = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < limit
        time.sleep(0.02)


def growth_mib(before_kib):
    return (status_of("VmHWM") - before_kib) / 1024


def scene_write():
    Host(*words[1:]).write(0, random.Random(words[0]).randbytes(2 * MIB))


def scene_holds():
    assert Host().read(0, 2 * MIB) == random.Random(words[0]).randbytes(2 * MIB)


def scene_identity():
    print(Host().admin.run(command(IDENTIFY, 1, (3,), length=4096))[4:20].hex())


def scene_connect():
    for _ in range(int(words[1])):
        status = Queue(words[0]).status
    print(hex(status))


def scene_idle():
    """The process must not run at all while a host is connected and silent."""
    host = Host()
    host.check_is_served()
    time.sleep(1.5)
    before = status_of("voluntary_ctxt_switches"), open(f"/proc/{pid}/schedstat").read().split()[0]
    time.sleep(1)
    after = status_of("voluntary_ctxt_switches"), open(f"/proc/{pid}/schedstat").read().split()[0]
    assert before == after, (before, after)


def scene_thousand():
    """Prints the growth of memory in MiB. A third each send nothing, half a greeting, and a whole."""
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    first = Host()
    first.check_is_served()
    before, open_before = status_of("VmHWM"), sockets()
    idle = [dial() for _ in range(1000)]
    for number, link in enumerate(idle):
        try:
            link.sendall(pdu(0, bytes(120))[: 64 * (number % 3)])
        except ConnectionError:
            pass
    second = Host("nqn.second")
    first.check_is_served()
    second.check_is_served()
    wait_until(lambda: sockets() <= open_before + 2 + 256)
    print(growth_mib(before))


def scene_deaf():
    """Prints the growth of memory in MiB while a host asks for 100 GiB and reads none of it."""
    good, deaf = Host(), Host("nqn.deaf")
    good.check_is_served()
    before = status_of("VmHWM")
    queues = [deaf.io] + [Queue(deaf.name, number, deaf.admin.result) for number in range(2, 17)]
    for queue in queues:
        queue.socket.setblocking(False)
        for _ in range(16):
            try:
                queue.socket.send(blocks(READ, 0, 2 * MIB) * 200)
            except (BlockingIOError, ConnectionError):
                break
            good.check_is_served()
    wait_until(lambda: growth_mib(before) > 48)
    good.check_is_served()
    Host("nqn.third").check_is_served()
    print(growth_mib(before))


def scene_dying():
    """Prints the growth of memory in MiB while 200 hosts die in the middle of a write."""
    good = Host()
    data = random.randbytes(2 * MIB)
    good.write(0, data)
    before, open_before = status_of("VmHWM"), sockets()
    for number in range(200):
        host = Host("nqn.dying")
        host.io.socket.sendall(blocks(WRITE, 0, 2 * MIB))
        host.io.socket.sendall(pdu(6, host.io.take()[8:24], bytes(2 * MIB), flags=4)[: -1 - number * 9000])
        for queue in host.io, host.admin:
            # Half of them end with a reset, as a process does that is killed with input unread.
            queue.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", number % 2, 0))
            queue.socket.close()
        if number % 3 == 2:
            wait_until(lambda: sockets() == open_before)
    wait_until(lambda: sockets() == open_before)
    assert good.read(0, 2 * MIB) == data
    print(growth_mib(before))


def scene_nonsense():
    good, link = Host(), dial()
    link.sendall(b"GET / HTTP/1.1\r\n" + bytes(MIB))
    answer = link.makefile("rb").read()
    assert answer == struct.pack("<BBBBIHI10x", 3, 0, 24, 0, 32, 1, 0) + b"GET / HT", answer
    good.check_is_served()


def scene_stop():
    """Prints how many writes were answered, of 64 that were in flight at a SIGTERM."""
    host = Host()
    writes = [command(WRITE, 1, (32 * number, 0, 31), bytes(16384)) for number in range(64)]
    host.io.socket.sendall(b"".join(writes))
    # The write buffer takes fewer than this, so the last waits for a program. By then the drive has
    # begun many more.
    answered = 20
    for _ in range(answered):
        assert host.io.wait()[0] == 0
    os.kill(pid, signal.SIGTERM)
    try:
        while host.io.wait()[0] == 0:
            answered += 1
    except (EOFError, ConnectionError):
        print(answered)


random.seed(1)
globals()["scene_" + scene]()
