package speed

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/gaugebench/gaugebench/internal/rig/rigtest"
	"github.com/gaugebench/gaugebench/internal/testenv"
)

func built(b *testing.B) string {
	program := filepath.Join(b.TempDir(), "gaugebench")
	build := exec.Command("go", "build", "-trimpath", "-o", program, "./cmd/gaugebench")
	build.Dir, build.Env, build.Stderr = testenv.Root(b), append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	rigtest.Must(b, build.Run())
	return program
}

// timed runs a program in the benchmark's loop, and returns what it last printed.
func timed(b *testing.B, args ...string) (printed string) {
	for b.Loop() {
		cmd := exec.Command(args[0], args[1:]...)
		out, err := cmd.Output()
		rigtest.Must(b, err)
		printed = string(out)
		b.ReportMetric(float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)/1024, "peak-MB")
	}
	return printed
}

func BenchmarkStartUp(b *testing.B) { timed(b, built(b), "--version") }

// cyclerLog writes one discharge of 3000 mAh, with noise, in the ten columns of an Arbin export.
func cyclerLog(b *testing.B, rows int) string {
	file, err := os.Create(filepath.Join(b.TempDir(), "log.csv"))
	rigtest.Must(b, err)
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "Data_Point,Test_Time(s),Step_Time(s),Step_Index,Cycle_Index,Current(A),Voltage(V),Charge_Capacity(Ah),Discharge_Capacity(Ah),Temperature(C)")
	for i := range rows {
		share, noise := float64(i)/float64(rows), 1e-4*math.Sin(float64(i))
		fmt.Fprintf(out, "%d,%.3f,%.3f,2,1,%.6f,%.6f,0,%.6f,%.2f\n", i+1, 1e5*share, 1e5*share, -0.108+noise, 4.1-share+noise, 3*share, 25+share)
	}
	rigtest.Must(b, out.Flush())
	rigtest.Must(b, file.Close())
	return file.Name()
}

// pandas does less than analyze: it is told the columns and the sign, and checks nothing.
const pandas = `
import sys, time, numpy, pandas
began = time.perf_counter()
log = pandas.read_csv(sys.argv[1], usecols=["Test_Time(s)", "Current(A)", "Voltage(V)", "Temperature(C)"])
load = log[log["Current(A)"] < 0]
amps, seconds = load["Current(A)"].values, load["Test_Time(s)"].values
mah = -((amps[1:] + amps[:-1]) / 2 * numpy.diff(seconds)).sum() / 3.6
print(time.perf_counter() - began, round(mah), load["Temperature(C)"].mean())
`

func BenchmarkReadingALog(b *testing.B) {
	program := built(b)
	for _, rows := range []int{1_000_000, 10_000_000} {
		log := cyclerLog(b, rows)
		b.Run(fmt.Sprint(rows, " rows"), func(b *testing.B) {
			if got := timed(b, program, "analyze", log, "--json"); !strings.Contains(got, `"mah":2999.9`) && !strings.Contains(got, `"mah":3000`) {
				b.Fatal(got)
			}
		})
		b.Run(fmt.Sprint(rows, " rows by pandas"), func(b *testing.B) {
			const python = "/usr/bin/python3"
			if exec.Command(python, "-c", "import pandas").Run() != nil {
				b.Skip("it needs Debian's python3-pandas")
			}
			got := strings.Fields(timed(b, python, "-c", pandas, log))
			seconds, err := strconv.ParseFloat(got[0], 64)
			if err != nil || got[1] != "3000" {
				b.Fatal(got)
			}
			b.ReportMetric(seconds, "s-after-import")
		})
	}
}

// BenchmarkLiveScreen watches the virtual rig in real time. The rig's own work counts too.
func BenchmarkLiveScreen(b *testing.B) {
	const watched = 20 * time.Second
	program := built(b)
	for name, args := range map[string][]string{"monitor": nil, "run": {"run", "capacity-check", "--speed", "1"}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				cmd := exec.Command(program, append(args, "--station", "sim", "--data", b.TempDir())...)
				cmd.Env = append(os.Environ(), "TERM=screen")
				terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 80, Rows: 24})
				rigtest.Must(b, err)
				stop := time.AfterFunc(watched, func() { _ = cmd.Process.Signal(syscall.SIGTERM) }) // if it has ended, the check below fails
				drawn, _ := io.ReadAll(terminal)                                                    // a terminal ends with an error
				_ = cmd.Wait()                                                                      // its status is that of an interruption
				if rigtest.Must(b, terminal.Close()); stop.Stop() || !strings.Contains(string(drawn), "Voltage") {
					b.Fatalf("it drew %q", drawn)
				}
				b.ReportMetric(100*float64(cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime())/float64(watched), "%-of-a-core")
			}
		})
	}
}
