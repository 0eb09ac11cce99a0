spec: "1.1"
devices:
  meter:
    eom:
      GPIB INSTR: {q: "\r", r: "\r"}
      TCPIP SOCKET: {q: "\n", r: "\n"}
    error:
      status_register:
        - {q: "*ESR?", command_error: 32, query_error: 4}
      error_queue:
        - {q: "SYST:ERR?", default: '0,"No error"', command_error: '-100,"Command error"'}
    dialogues:
      - {q: "*IDN?", r: "Example,Meter,1"}
      - {q: "FIELDS?", r: ' 289 ,"a,b",c\,d,"say ""hi""",#HFF,"12"'}
      - {q: "OPEN?", r: '"1,2,3'}
      - {q: "CODE?", r: '${FAIL("x")} + 1'}
      - {q: "EMPTY?", r: ""}
      - {q: "SILENT?"}
      - {q: "SLOW?", r: "slow", delay: 1.5s}
      - {q: "ZERO", r: "OK"}
      - {q: "CURVE?", r: "#13BYTES(\x01\x0a\xff)"}
      - {q: "TEMP?", r: "27BYTES(\xb0)C"}
      - {q: "NOISE?", r: "{RANDOM(1, 2, 3):.2f}"}
    properties:
      range:
        default: 10
        getter: {q: "RANGE?", r: "{}"}
        setter: {q: "RANGE {:g}", e: RANGE_ERROR}
        specs: {type: float, min: 0, max: 100}
      list:
        getter: {q: ":LIST?", r: "{}"}
        setter: {q: ":LIST {}"}
      level:
        follows: range
        gain: 2
        ramp: 5
        getter: {q: "LEVEL?", r: "{:.1f}"}
    channels:
      input:
        ids: [1, 2]
        properties:
          gain:
            default: 1
            getter: {q: "CH{ch_id}:GAIN?", r: "{:d}"}
            setter: {q: "CH{ch_id}:GAIN {:d}"}
            specs: {type: int, valid: [1, 3]}
  scanner:
    eom:
      ASRL INSTR: {q: "\r", r: "\r"}
    error: ERROR
    dialogues:
      - {q: "ID", r: "scanner"}
    properties:
      selected_channel:
        default: A
        setter: {q: "SELECT {}", r: OK}
    channels:
      input:
        ids: [A, B]
        can_select: False
        properties:
          offset:
            default: 0
            getter: {q: "OFFSET?", r: "{}"}
            setter: {q: "OFFSET {}", r: OK}
  flaky:
    delay: 10ms
    dialogues:
      - {q: "V?", r: "1234"}
    faults:
      - {nth: 2, do: drop}
      - {nth: 3, do: late, delay: 5s}
      - {nth: 4, do: garble}
      - {nth: 5, do: cut}
      - {nth: 6, do: disconnect}
