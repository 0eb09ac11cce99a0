# A high-voltage supply that ramps at 400 V/s, with a 2 GΩ load.
spec: "1.0"
devices:
  supply:
    eom:
      TCPIP SOCKET: {q: "\n", r: "\n"}
    error:
      error_queue:
        - {q: "SYSTEM:ERROR?", default: '0,"No error"', command_error: '-100,"Command error"'}
    dialogues:
      - {q: "*IDN?", r: "Tactus,simulated HV supply,0,1.0"}
    properties:
      output:
        default: "OFF"
        getter: {q: "OUTPUT?", r: "{}"}
        setter: {q: "OUTPUT {}"}
        specs: {type: str, valid: ["ON", "OFF"]}
      set_point:
        default: 0
        getter: {q: "SOURCE:VOLTAGE?", r: "{}"}
        setter: {q: "SOURCE:VOLTAGE {}"}
        specs: {type: float, min: 0, max: 3000}
      voltage:
        follows: set_point
        when: output
        ramp: 400
        noise: 0.02
        getter: {q: "MEASURE:VOLTAGE?", r: "{:+.5E}"}
      current:
        follows: voltage
        gain: 0.5e-9
        noise: 0.4e-9
        getter: {q: "MEASURE:CURRENT?", r: "{:+.5E}"}
