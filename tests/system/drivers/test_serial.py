"""serial:// against pyserial, and pipe: against the Python example."""

import os
import signal
import termios

from support import ROOT, kill, read_until

OPTIONS = r"?baud=19200&stopBits=2&flow=rtscts&terminator=\r&replyTerminator=\n"


def test_settings_terminators_and_the_visa_spelling(lab, cable):
    meter = lab.peer("serial_meter", cable.far)
    script = ':M:RANGE 10\nPRINT QUERY(":M:ECHO? 1.5") * 2'
    assert lab.output(script, f"--node=M=ASRL{cable.near}::INSTR{OPTIONS}") == ["3"]
    assert meter.stdout.readline() == "RANGE 10\n"
    _, _, control, local, speed, *_ = termios.tcgetattr(cable.pairs[0][1])
    assert speed == termios.B19200 and control & termios.CSTOPB and control & termios.CRTSCTS and local == 0


def test_a_late_reply_is_waited_out_and_a_missing_one_starves_nobody(lab, cable):
    meter = lab.peer("serial_meter", cable.far)
    script = 'PRINT REQUEST(":M:SLOW?", %0, 50ms, -1)\nPRINT QUERY(":M:ECHO? 2", 1min)'
    process = lab.start(script, f"--node=M=serial://{cable.near}{OPTIONS}&lateReply=1min")
    assert process.stdout.readline() == "-1\n"
    meter.stdin.write("\n")
    assert process.communicate()[0] == "2\n"
    node = f"--node=M=serial://{cable.near}{OPTIONS}&lateReply=100ms"
    assert lab.output(script.replace("SLOW", "NEVER"), node) == ["-1", "2"]


def test_unplugging(lab, cable):
    meter = lab.peer("serial_meter", cable.far)
    script = """
        PRINT QUERY(":M:ECHO? 1", 1min)
        WAIT UNTIL REQUEST(":M:ECHO? 1", %0, 100ms, 0) == 0
        :M:KEPT
        PRINT "down"
        PRINT QUERY(":M:ECHO? 2", 1min)
        """
    process = lab.start(script, f"--node=M=serial://ttyNEAR{OPTIONS}")
    assert process.stdout.readline() == "1\n"
    process.send_signal(signal.SIGSTOP)
    kill(meter)
    cable.unplug()
    process.send_signal(signal.SIGCONT)
    read_until(process.stdout, "down")
    process.send_signal(signal.SIGSTOP)
    cable.plug_in()
    meter = lab.peer("serial_meter", cable.far)
    process.send_signal(signal.SIGCONT)
    output, messages = process.communicate()
    assert output == "2\n" and meter.stdout.readline() == "KEPT\n" and "unplugged" in messages


def test_wrong_settings_and_ports(lab):
    assert "parity must be one of" in lab.run("PRINT 1", "--node=M=serial:///dev/null?parity=maybe").stderr
    assert "did you mean baud?" in lab.run("PRINT 1", "--node=M=serial:///dev/null?buad=9600").stderr
    assert "it is no serial port" in lab.run('QUERY(":M:A?", 50ms)', "--node=M=serial:///dev/null").stderr


def test_a_pipe_s_process_is_started_again_when_it_dies(lab):
    script = """
        :OVEN:SETPOINT 40
        SET first = QUERY(":OVEN:PID?", 1min)
        PRINT $first, QUERY(":OVEN:SETPOINT?")
        WAIT UNTIL REQUEST(":OVEN:PID?", %0, 1s, $first) != $first
        PRINT QUERY(":OVEN:SETPOINT?")
        """
    process = lab.start(script, "--config", ROOT / "examples" / "pipe" / "site.cfg")
    pid, setpoint = process.stdout.readline().split()
    os.kill(int(pid), signal.SIGKILL)
    output, messages = process.communicate()
    assert (setpoint, output, process.returncode) == ("40", "20\n", 0) and "killed by SIGKILL" in messages


def test_a_pipe_s_process_finishes_its_work_before_it_is_stopped(lab):
    slow = "--node=P=pipe:sh -c 'read q; echo 1; cat >got; cat gate; echo off >>got'"
    os.mkfifo(lab.folder / "gate")
    done = lab.start('QUERY(":P:A?", 1min)', slow)
    # It opens the gate only after the end of its input.
    (lab.folder / "gate").write_text("")
    assert done.communicate() == ("", "") and done.returncode == 0
    assert (lab.folder / "got").read_text() == "off\n"


def test_commands_that_a_pipe_s_process_never_read_are_listed(lab):
    done = lab.run(":P:ON\n:P:OFF", "--node=P=pipe:sh -c 'read first; exec sleep 1000'")
    assert done.returncode == 1 and "unsent: :P:OFF" in done.stderr and "unsent: :P:ON" not in done.stderr


def test_a_pipe_uses_no_shell(lab):
    assert lab.output('PRINT QUERY(":P:a;b", 1min)', "--node=P=pipe:sed -u 's/$/ $HOME >x/'") == ["a;b $HOME >x"]
    assert "isn't on the PATH" in lab.run('QUERY(":P:A?", 50ms)', "--node=P=pipe:no-such-program").stderr
