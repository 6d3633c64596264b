"""The executor's side: runs tasks in Node, and carries their files to and from Spark.

A file travels as records of at most CHUNK_BYTES, each with the file's name and its own offset, so
the order in which they arrive does not matter.
"""

from __future__ import annotations

import json
import os
import struct
import subprocess
import tempfile
import zipimport
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any, Iterable, Iterator

from pyspark import SparkFiles, TaskContext

# Under half of the JVM's smallest heap region, so that no record is a humongous allocation.
CHUNK_BYTES = 480 << 10
FAILURE_MARK = "nebula-bulk task failed: "
RECORD_HEAD = struct.Struct("<QH")
FRAME_HEAD = struct.Struct("<II")
# How Spark's PairwiseRDD reads the partition that the next record goes to.
SHUFFLE_KEY = struct.Struct("!q")


def write_frame(stream: IO[bytes], message: object, data: bytes = b"") -> None:
    """src/sinks/sst/spark/frames.ts has the other end."""
    text = json.dumps(message).encode()
    stream.write(FRAME_HEAD.pack(len(text), len(data)) + text)
    stream.write(data)
    stream.flush()


def read_frame(stream: IO[bytes]) -> dict[str, Any] | None:
    head = stream.read(FRAME_HEAD.size)
    if len(head) < FRAME_HEAD.size:
        return None
    message: dict[str, Any] = json.loads(stream.read(FRAME_HEAD.unpack(head)[0]))
    return message


def parse_record(record: bytes) -> tuple[str, int, memoryview]:
    offset, name_size = RECORD_HEAD.unpack_from(record)
    start = RECORD_HEAD.size + name_size
    return record[RECORD_HEAD.size : start].decode(), offset, memoryview(record)[start:]


def contents(name: str, records: Iterable[bytes]) -> Iterator[bytes]:
    """The pieces of one file, from a dataset that has not been shuffled."""
    return (bytes(data) for own, _, data in map(parse_record, records) if own == name)


def take_file(path: str, name: str) -> Iterator[bytes]:
    label = name.encode()
    with open(path, "rb", buffering=0) as file:
        offset = 0
        while data := file.read(CHUNK_BYTES):
            yield b"".join((RECORD_HEAD.pack(offset, len(label)), label, data))
            offset += len(data)
    os.remove(path)


def restore_files(records: Iterable[bytes], folder: str) -> None:
    for name, offset, data in map(parse_record, records):
        with open(os.open(os.path.join(folder, name), os.O_WRONLY | os.O_CREAT), "wb") as file:
            file.seek(offset)
            file.write(data)


def locate(name: str) -> str:
    """YARN unpacks archives into the working directory; otherwise they are among Spark's files."""
    fetched = SparkFiles.get(name)
    return fetched if os.path.exists(fetched) else os.path.abspath(name)


def failure(message: object) -> RuntimeError:
    return RuntimeError(FAILURE_MARK + json.dumps(message))


# This Python worker's Node, between two tasks. It ends with the worker, as its input then closes.
idle_nodes: list[subprocess.Popen[bytes]] = []


def end(node: subprocess.Popen[bytes]) -> None:
    with suppress(BrokenPipeError), node:
        node.kill()


@dataclass(frozen=True)
class Stage:
    """One task for each partition. What the tasks say is Node's business."""

    node: str
    package: str
    kind: str
    shared: str
    tasks: list[str]
    reads_arrow: bool

    def run(self, partition: int, records: Iterable[bytes]) -> Iterator[bytes]:
        # Before every task, PySpark has Python read the index of each archive on its path again,
        # once for each package in it. That takes longer than a small task, and none of them changes.
        setattr(zipimport.zipimporter, "invalidate_caches", lambda _: None)  # noqa: B010
        context = TaskContext.get()
        disks = os.environ.get("SPARK_LOCAL_DIRS", tempfile.gettempdir()).split(",")
        disk = disks[partition % len(disks)]
        with tempfile.TemporaryDirectory(prefix="nebula-bulk-", dir=disk) as folder:
            inputs = os.path.join(folder, "in")
            os.mkdir(inputs)
            start = {
                "kind": self.kind,
                "partition": partition,
                "shared": self.shared,
                "task": self.tasks[partition],
                "folder": folder,
                "threads": context.cpus() if context and hasattr(context, "cpus") else 1,
            }
            node = self.take_node()
            try:
                if not self.reads_arrow:
                    restore_files(records, inputs)
                yield from self.converse(node, start, iter(records))
            except BaseException:
                end(node)
                raise
            # A source's driver may leave connections open, and has had a login.
            if self.kind == "hold":
                end(node)
            else:
                idle_nodes.append(node)

    def take_node(self) -> subprocess.Popen[bytes]:
        while idle_nodes:
            node = idle_nodes.pop()
            if node.poll() is None:
                return node
            end(node)
        program = os.path.join(locate(self.package), "dist/sinks/sst/spark/executor/main.js")
        try:
            return subprocess.Popen(
                [locate(self.node), program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        except OSError as error:
            raise failure({"message": f"Node does not start on an executor: {error}"}) from None

    def converse(
        self, node: subprocess.Popen[bytes], start: object, batches: Iterator[bytes]
    ) -> Iterator[bytes]:
        assert node.stdin is not None and node.stdout is not None
        write_frame(node.stdin, start)
        while (message := read_frame(node.stdout)) is not None:
            if message["kind"] == "done":
                return
            if message["kind"] == "failed":
                raise failure(message)
            if message["kind"] == "wantsBatch":
                write_frame(node.stdin, {"kind": "batch"}, next(batches, b""))
                continue
            for record in take_file(message["path"], message["name"]):
                if "partition" in message:
                    yield SHUFFLE_KEY.pack(message["partition"])
                yield record
        advice = "Its own words are in the executor's log; -9 usually means too little memory"
        raise failure({"message": f"Node ended with {node.wait()} on an executor. {advice}"})


def paged(records: Iterable[bytes], page_bytes: int) -> Iterator[tuple[int, bytes]]:
    """Each record with the number of its page."""
    page = filled = 0
    for record in records:
        if filled >= page_bytes:
            page, filled = page + 1, 0
        filled += len(record)
        yield page, record
