package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// PostgresPassword is the password of the user "bench" on every Postgres.
const PostgresPassword = "s3cret-Wq7"

// Postgres is a server of a test's own, on loopback. It ends with the test.
type Postgres struct {
	t        testing.TB
	bin, dir string
	port     int
	owner    *syscall.Credential
	running  *exec.Cmd
}

// StartPostgres makes and starts a server from Debian's package.
func StartPostgres(t testing.TB) *Postgres {
	t.Helper()
	found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	if len(found) == 0 {
		missing(t, "PostgreSQL is not installed (Debian package postgresql)")
	}
	dir, err := os.MkdirTemp("", "postgres") // t.TempDir is closed to other users
	must(t, err)
	p := &Postgres{t: t, bin: filepath.Dir(found[len(found)-1]), dir: dir, port: FreePort(t)}
	t.Cleanup(func() {
		p.Kill()
		p.freeSharedMemory()
		must(t, os.RemoveAll(dir))
	})
	must(t, os.WriteFile(filepath.Join(dir, "password"), []byte(PostgresPassword), 0o644))
	if os.Getuid() == 0 { // the server refuses to run as root
		nobody, err := user.Lookup("nobody")
		must(t, err)
		uid, _ := strconv.Atoi(nobody.Uid)
		gid, _ := strconv.Atoi(nobody.Gid)
		p.owner = &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
		must(t, os.Chown(dir, uid, gid))
	}
	if out, err := p.command("initdb", "--no-sync", "--username=bench", "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v\n%s", err, out)
	}
	p.Start()
	return p
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (p *Postgres) command(name string, args ...string) *exec.Cmd {
	cmd := exec.Command(filepath.Join(p.bin, name), append([]string{"-D", filepath.Join(p.dir, "data")}, args...)...)
	cmd.Dir, cmd.SysProcAttr = p.dir, &syscall.SysProcAttr{Credential: p.owner, Pdeathsig: syscall.SIGQUIT}
	return cmd
}

// URL names a database; "postgres" exists from the start.
func (p *Postgres) URL(database string) string {
	return fmt.Sprintf("postgres://bench:%s@127.0.0.1:%d/%s?sslmode=disable", PostgresPassword, p.port, database)
}

// pidFile returns the lines in which the server describes itself.
func (p *Postgres) pidFile() []string {
	data, _ := os.ReadFile(filepath.Join(p.dir, "data", "postmaster.pid"))
	return append(strings.Split(string(data), "\n"), make([]string, 8)...)
}

// Start returns once the server takes connections.
func (p *Postgres) Start() {
	p.t.Helper()
	logPath := filepath.Join(p.dir, "log")
	log, err := os.Create(logPath)
	must(p.t, err)
	defer log.Close()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if p.running == nil {
			p.running = p.command("postgres", "-h", "127.0.0.1", "-p", strconv.Itoa(p.port), "-k", "", "-c", "shared_buffers=32MB",
				"-c", "dynamic_shared_memory_type=mmap")
			p.running.Stderr = log
			must(p.t, p.running.Start())
		}
		pid := p.running.Process.Pid
		if lines := p.pidFile(); lines[0] == strconv.Itoa(pid) && strings.HasPrefix(lines[7], "ready") {
			return
		}
		// It gives up while a process of the killed server is still dying.
		if stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); strings.Contains(string(stat), ") Z ") {
			p.Kill()
		}
	}
	out, _ := os.ReadFile(logPath)
	p.t.Fatalf("PostgreSQL did not start:\n%s", out)
}

// Signal sends a signal to the server and each of its children. With SIGSTOP it falls mute.
func (p *Postgres) Signal(signal syscall.Signal) {
	pid := p.running.Process.Pid
	_ = syscall.Kill(pid, syscall.SIGSTOP) // so that the list of children holds
	children, _ := os.ReadFile(fmt.Sprintf("/proc/%d/task/%[1]d/children", pid))
	for child := range strings.FieldsSeq(string(children)) {
		if id, err := strconv.Atoi(child); err == nil {
			_ = syscall.Kill(id, signal)
		}
	}
	_ = syscall.Kill(pid, signal)
}

// Kill ends the server with no chance to save anything.
func (p *Postgres) Kill() {
	if p.running != nil {
		p.Signal(syscall.SIGKILL)
		_ = p.running.Wait()
		p.running = nil
	}
}

// freeSharedMemory removes the System V segment that a killed server leaves.
func (p *Postgres) freeSharedMemory() {
	if keyAndID := strings.Fields(p.pidFile()[6]); len(keyAndID) == 2 {
		_ = exec.Command("ipcrm", "-m", keyAndID[1]).Run()
	}
}
