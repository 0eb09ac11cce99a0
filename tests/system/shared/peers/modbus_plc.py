"""pymodbus's server. usage: PORT, a number or a path. Reading input register 9 waits for a line on stdin."""

import asyncio
import sys

from pymodbus.constants import Endian
from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.payload import BinaryPayloadBuilder
from pymodbus.server.async_io import ModbusSerialServer, ModbusTcpServer


class Inputs(ModbusSequentialDataBlock):
    def getValues(self, address, count=1):
        if address == 9:
            input()
        return super().getValues(address, count)


def inputs():
    big, little = (BinaryPayloadBuilder(byteorder=Endian.Big, wordorder=order) for order in [Endian.Big, Endian.Little])
    big.add_16bit_int(-123)
    big.add_32bit_float(1.5)
    little.add_32bit_int(-100_000)
    little.add_64bit_float(0.1)
    return Inputs(0, [*big.to_registers(), *little.to_registers(), 999])


async def main(port):
    holding, coils = (ModbusSequentialDataBlock(0, [0] * 8) for _ in range(2))
    slave = ModbusSlaveContext(hr=holding, ir=inputs(), co=coils, di=ModbusSequentialDataBlock(0, [1]), zero_mode=True)
    context = ModbusServerContext({7: slave}, single=False)
    if port.isdigit():
        server = ModbusTcpServer(context, address=("127.0.0.1", int(port)), allow_reuse_address=True)
        serving = asyncio.create_task(server.serve_forever())
        await server.serving
    else:
        server = ModbusSerialServer(context, ModbusRtuFramer, port=port, baudrate=19200)
        await server.start()
        serving = server.serve_forever()
    print("ready", flush=True)
    await serving


asyncio.run(main(sys.argv[1]))
