"""CANopen node 5, on python-can's slcan. usage: PORT. It prints each frame that it gets."""

import struct
import sys

import can

bus = can.Bus(interface="slcan", channel=sys.argv[1], sleep_after_open=0)
objects = {(0x2800, 0): b"\x03", (0x6401, 1): struct.pack("<h", -215)}


def send(identifier, data):
    bus.send(can.Message(arbitration_id=identifier, data=data, is_extended_id=False))


def serve_sdo(data):
    key = struct.unpack_from("<HB", data, 1)
    if key[0] == 0x5555 or data[0] == 0x80:
        return
    if key == (0x1008, 0):
        send(0x585, b"\x41" + data[1:4] + struct.pack("<I", 20))
    elif key not in objects:
        send(0x585, b"\x80" + data[1:4] + struct.pack("<I", 0x06020000))
    elif data[0] == 0x40:
        send(0x585, bytes([0x43 | (4 - len(objects[key])) << 2]) + data[1:4] + objects[key].ljust(4, b"\0"))
    else:
        objects[key] = data[4:][: 4 - (data[0] >> 2 & 3)]
        send(0x585, b"\x60" + data[1:4] + bytes(4))


print("ready", flush=True)
for frame in bus:
    data = bytes(frame.data)
    print(f"{frame.arbitration_id:03X} {'remote' if frame.is_remote_frame else data.hex()}", flush=True)
    if frame.arbitration_id == 0x605:
        serve_sdo(data)
    elif frame.arbitration_id == 0 and data == b"\x81\x05":
        send(0x705, b"\0")
    elif frame.arbitration_id == 0 and data == b"\x01\x05":
        send(0x705, b"\x05")
    elif frame.arbitration_id == 0x80:
        send(0x485, bytes([2, 0x29, 0x00, 0x03, 0x1C]))
