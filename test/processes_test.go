//go:build install && linux

package test

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
)

// prelude gives the scripts their words. A script is one process group, which ends with its test.
const prelude = `
await() { for _ in $(seq 1200); do "$@" && return; sleep 0.05; done; echo "gave up waiting for: $*" >&2; tail ./*.log >&2; return 1; }
says() { grep -qs "$2" "$1.log"; }
address() { await says "$1" listening; sed -n 's/.*listening address=\([^ ]*\).*/\1/p' "$1.log"; }
writing() { compgen -G '.tqs-*.tmp' > /dev/null; }
cluster() {
  tqs-worker --listen 127.0.0.1:0 2> a.log & workers=$!
  export TQS_JOIN=$(address a)
  for name in b c; do tqs-worker --listen 127.0.0.1:0 2> $name.log & workers+=" $!"; done
}
`

// longRun steps a network for some seconds, with a message on each cut edge at each step.
const longRun = `simulate "$EXAMPLES/pipes.csv" --dt 0.01 --steps 20000 --every 1000 --inject j0=5 --json -o out.csv`

// TestProcesses harms the real programs, with their real timeouts.
func TestProcesses(t *testing.T) {
	programs, root := t.TempDir(), must(os.Getwd())+"/.."
	variables := []string{"GOBIN=" + programs, "PATH=" + programs + ":" + os.Getenv("PATH"), "EXAMPLES=" + root + "/examples/data"}
	shell{t, root, variables}.run(`go install ./cmd/...
		for v in 1 2; do go build -ldflags "-X ` + module + `/internal/version.stamp=v$v.0.0" -o "$GOBIN/worker-v$v" ./cmd/tqs-worker; done`)
	// They mostly wait, so all run at once, however few the cores.
	var tests sync.WaitGroup
	defer tests.Wait()
	start := func(name string, test func(shell)) {
		tests.Go(func() { t.Run(name, func(t *testing.T) { test(shell{t, t.TempDir(), variables}) }) })
	}
	start("all are suspended", suspend(`cluster; tqs-coord $RUN --workers 3 > report & job=$!`, "$job $workers", `"workers":3`, `"lost_workers":0`))
	start("embedded workers are suspended", suspend(`tqs-coord $RUN --workers 3 > report & job=$!`, "$job", `"workers":3`, `"lost_workers":0`))
	start("ranks are suspended", suspend(`ranks=
		for rank in 2 1 0; do
			PMI_RANK=$rank PMI_SIZE=3 MPI_LOCALNRANKS=3 tqs-coord --mpi $RUN >> report & job=$! ranks+=" $!"
		done`, "$ranks", `"workers":3`, `"lost_workers":0`))
	start("the coordinator is suspended", suspend(`cluster; tqs-coord $RUN --workers 3 > report & job=$!`, "$job", `"workers":3`, `"lost_workers":3`))
	start("one worker freezes", freezeOne)
	start("the coordinator is killed", killCoordinator)
	start("versions differ", mixVersions)
	start("addresses", chooseAddresses)
}

// suspend stops some of a job's processes for longer than any timeout, and wakes them one by one.
func suspend(begin, stopped string, report ...string) func(shell) {
	return func(s shell) {
		wantAll(s.T, s.run(prelude+`RUN="`+strings.ReplaceAll(longRun, `"`, "")+`"
			tqs-coord $RUN > /dev/null; mv out.csv undisturbed.csv
			`+begin+`
			await writing; sleep 0.5
			kill -STOP `+stopped+`; test ! -e out.csv; sleep 25
			for process in `+stopped+`; do kill -CONT $process; sleep 0.3; done
			wait $job; cmp out.csv undisturbed.csv; cat report`), report...)
	}
}

func freezeOne(s shell) {
	printed := s.run(prelude + `cluster; tqs-coord ` + longRun + ` --workers 3 > report 2> job.log & job=$!
		await writing; sleep 0.5
		kill -STOP ${workers##* }; SECONDS=0
		await says job "lost the worker"; echo "noticed after $SECONDS s"; test $SECONDS -le 20
		wait $job; cat report`)
	s.Log(strings.SplitN(printed, "\n", 2)[0])
	wantAll(s.T, printed, `"workers":2`, `"lost_workers":1`)
}

// killCoordinator gives the workers 20 s, where Go by itself would take minutes.
func killCoordinator(s shell) {
	s.Log(s.run(prelude + `cluster
		resident() { for w in $workers; do cat /proc/$w/status; done | awk '/^RssAnon/ { kib += $2 } END { print int(kib/1024) }'; }
		above() { test $(resident) -gt $1; }
		below() { ! above $1; }
		seq 1000000 > points.csv
		tqs-coord build --kernel log --length 1000 --points points.csv -o A.tqs --workers 3 & job=$!
		await above 250; echo "$(resident) MiB at the kill"
		kill -KILL $job; SECONDS=0
		await below 60; echo "$(resident) MiB after $SECONDS s"; test $SECONDS -le 20`))
}

func mixVersions(s shell) {
	wantAll(s.T, s.run(prelude+`worker-v1 --listen 127.0.0.1:0 2> a.log &
		worker-v2 --listen 127.0.0.1:0 --join $(address a) 2> b.log &
		await says b "cannot join"; cat b.log
		tqs-coord status --join $(address a),$(address b)`), "version v1.0.0", "and this one v2.0.0", "ARITHMETIC", "fused-")
}

// chooseAddresses makes a network of its own: a card that is down, one with no cable, a plain one, and the default route's.
func chooseAddresses(s shell) {
	const isolated = "unshare --map-root-user --net "
	if err := exec.Command("sh", "-c", isolated+"ip link add near type veth peer far").Run(); err != nil {
		s.Skipf("it needs ip and a network namespace: %v", err)
	}
	must(0, os.WriteFile(s.folder+"/inside", []byte(prelude+`
		ip link set lo up
		for i in 1 2 3 4; do ip link add card$i type veth peer far$i; ip address add 10.$i.0.1/24 dev card$i; done
		for link in card2 card3 far3 card4 far4; do ip link set $link up; done
		running() { ip link show $1 | grep -q "state UP"; }; await running card3; await running card4
		tqs-worker --insecure --listen :7001 2> a.log &
		echo "with no route $(address a)"
		ip route add default via 10.4.0.2
		tqs-worker --insecure --listen :7002 2> b.log &
		echo "with a route $(address b)"
		TQS_ADVERTISE=10.3.0.1:0 tqs-worker --insecure --listen :7003 --join 10.4.0.1:7002 2> c.log &
		echo "advertised $(address c)"
		unshare --net bash -c 'touch apart; until ip address add 10.3.0.2/24 dev far3; do sleep 0.1; done 2> /dev/null
			ip link set lo up; ip link set far3 up; exec tqs-worker --join 10.3.0.1:7003' 2> d.log &
		await test -e apart; ip link set far3 netns $!
		await says d "cannot join"; cat d.log
		tqs-worker --join 10.4.0.1:7002 2> e.log &
		tqs-coord status --join 10.4.0.1:7002 --workers 3 --json
		echo "a rank $(PMI_RANK=1 PMI_SIZE=2 MPI_LOCALNRANKS=1 tqs-coord --mpi status --json &
			PMI_RANK=0 PMI_SIZE=2 MPI_LOCALNRANKS=1 tqs-coord --mpi status --json | grep -o '10\.[0-9.]*' | xargs)"`), 0o600))
	wantAll(s.T, s.run(isolated+"bash -euo pipefail inside"), "with no route 10.3.0.1:7001", "with a route 10.4.0.1:7002", "advertised 10.3.0.1:7003",
		"127.0.0.1:7946 is on loopback", `"workers":3`, "a rank 10.4.0.1 10.4.0.1")
}
