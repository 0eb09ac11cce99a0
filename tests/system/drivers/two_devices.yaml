# A definition that uses nothing beyond pyvisa-sim's own format.
spec: "1.0"
devices:
  gauge:
    eom:
      GPIB INSTR:
        q: "\r\n"
        r: "\r\n"
    error: ERROR
    dialogues:
      - q: "*IDN?"
        r: "Tactus,simulated gauge,1,0.1"
      - q: "*RST"
    properties:
      pressure:
        default: 2.5e-7
        getter:
          q: "PR1?"
          r: "{}"
  valve:
    eom:
      ASRL INSTR:
        q: "\n"
        r: "\n"
    dialogues:
      - q: "*IDN?"
        r: "Tactus,simulated valve,2,0.1"
    properties:
      position:
        default: SHUT
        getter:
          q: "POS?"
          r: "{}"
        setter:
          q: "POS {}"
resources:
  GPIB::1::INSTR:
    device: gauge
  ASRL1::INSTR:
    device: valve
