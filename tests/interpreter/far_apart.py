"""Loads code with a table when the only free page is gigabytes from any other, and prints 7."""

import ctypes
import mmap

from gdl.interpreter import objects

TEXT = """
@table = private constant [2 x i64] [i64 5, i64 7]
define i64 @entry(i64 %at) {
  %place = getelementptr i64, ptr @table, i64 %at
  %value = load i64, ptr %place
  ret i64 %value
}
"""


def is_near(gap):
    here, there = (ctypes.addressof(ctypes.c_char.from_buffer(each)) for each in (hole, gap))
    return abs(here - there) < 3 << 30


code = objects.assemble(TEXT, True, True)
first, hole = objects.Loaded(code), mmap.mmap(-1, mmap.PAGESIZE)
wall, filling = mmap.mmap(-1, 3 << 30, mmap.MAP_PRIVATE, prot=0), []
for bits in range(26, 11, -1):  # fill every gap on the hole's side of the wall
    while is_near(gap := mmap.mmap(-1, 1 << bits, mmap.MAP_PRIVATE)):
        filling.append(gap)
hole.close()
loaded = objects.Loaded(code)
print(ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(loaded.address("entry"))(1))
