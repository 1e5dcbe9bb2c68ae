"""A flash chip in memory, under real littlefs or real FAT, that keeps a journal of its changes."""

import vfs

# Block size, program size and blocks: littlefs as on a Pico, FAT as on a card.
GEOMETRY = {"littlefs": (4096, 256, 40), "fat": (512, 512, 400)}


class Flash:
    def __init__(self, kind, blocks=0):
        self.kind = kind
        self.block_bytes, self.program_bytes, usual_blocks = GEOMETRY[kind]
        self.image = bytearray(b"\xff" * self.block_bytes * (blocks or usual_blocks))
        self.journal = []  # (address, bytes, progress)
        self.progress = self.erases = self.programmed = 0

    def mount(self, fresh=False):
        system = vfs.VfsLfs2 if self.kind == "littlefs" else vfs.VfsFat
        options = {"progsize": self.program_bytes} if self.kind == "littlefs" else {}
        if fresh:
            system.mkfs(self, **options)
            self.journal = []
        try:
            vfs.umount("/flash")
        except OSError:
            pass
        vfs.mount(system(self, **options), "/flash")

    def readblocks(self, block, buffer, offset=0):
        at = block * self.block_bytes + offset
        buffer[:] = self.image[at : at + len(buffer)]

    def writeblocks(self, block, buffer, offset=0):
        self.programmed += len(buffer)
        self._change(block * self.block_bytes + offset, bytes(buffer))

    def ioctl(self, operation, block):
        if operation == 6:
            self.erases += 1
            self._change(block * self.block_bytes, b"\xff" * self.block_bytes)
        return {4: len(self.image) // self.block_bytes, 5: self.block_bytes}.get(operation, 0)

    def _change(self, at, data):
        self.image[at : at + len(data)] = data
        if self.journal is not None:
            self.journal.append((at, data, self.progress))


class Port:
    """Gives frames one at a time, and notes on the flash how many the monitor has had."""

    def __init__(self, frames, flash):
        self.frames, self.flash = frames, flash

    def readinto(self, buffer):
        if self.flash.progress == len(self.frames):
            return 0
        frame = bytes.fromhex(self.frames[self.flash.progress])
        self.flash.progress += 1
        buffer[: len(frame)] = frame
        return len(frame)

    def write(self, data):
        pass
