#!/usr/bin/env bash
# Runs docs/examples/ensemble/array.sbatch on a one-node Slurm cluster on loopback, kills a task and runs it again,
# and shares an ensemble between two arrays.
# Needs root, a build, and Debian's slurmctld, slurmd and slurm-client.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
PATIENCE=240
PATH=$PATH:/usr/sbin

fail() {
  echo "slurm: $*" >&2
  exit 1
}

((EUID == 0)) || fail 'the cluster needs root.'
for tool in munged slurmctld slurmd sbatch; do
  command -v "$tool" >/dev/null || fail "$tool is missing. Install slurmctld, slurmd and slurm-client."
done

# Nothing may reach a cluster that this shell belongs to.
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
home=$(mktemp -d /tmp/taylorjet-slurm.XXXXXX)
export SLURM_CONF=$home/slurm.conf
daemons=()

slurm() { timeout 90 "$@"; }

# within SECONDS COMMAND...: waits until the command succeeds.
within() {
  local deadline=$((SECONDS + $1))
  until "${@:2}"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.3
  done
}

await() { within "$PATIENCE" "${@:2}" || fail "waited $PATIENCE s in vain for $1."; }

queue_is_empty() {
  local jobs
  jobs=$(timeout 20 squeue --noheader 2>/dev/null) && [[ -z $jobs ]]
}

is_gone() { ! kill -0 "$1" 2>/dev/null; }

finish() {
  local status=$? pid i
  set +e
  trap '' INT TERM
  if ((status != 0)); then tail -n 30 "$home"/*.log "$home"/work/*.log >&2; fi
  if [[ -f $home/tasks ]] && ! queue_is_empty; then
    timeout 20 scancel --user=root
    within 30 queue_is_empty
  fi
  # A number may have passed to another process, so only one that still knows this cluster is ended.
  for pid in $(cat "$home/tasks" 2>/dev/null); do
    if grep -qsaF "$SLURM_CONF" "/proc/$pid/environ"; then kill -KILL "$pid"; fi
  done
  for ((i = ${#daemons[@]} - 1; i >= 0; i--)); do
    kill "${daemons[i]}" 2>/dev/null
    within 20 is_gone "${daemons[i]}" || kill -KILL "${daemons[i]}"
    wait "${daemons[i]}"
  done
  cd / && rm -rf "$home"
  exit "$status"
}
trap finish EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

daemon() {
  "$@" </dev/null >"$home/$1.log" 2>&1 &
  daemons+=($!)
}

node_is_idle() {
  local pid
  for pid in "${daemons[@]}"; do
    if is_gone "$pid"; then fail 'a daemon has ended.'; fi
  done
  [[ $(timeout 20 sinfo --noheader --format=%T 2>/dev/null) == idle ]]
}

# Ports under those that the system hands to clients, so that none is taken before the daemon binds it.
free_port() {
  node -e '
    const server = require("node:net").createServer();
    let port = Number(process.argv[1]);
    server.on("error", () => (port % 100 === 99 ? process.exit(1) : server.listen(++port, "127.0.0.1")));
    server.on("listening", () => server.close(() => process.stdout.write(String(port))));
    server.listen(port, "127.0.0.1");' "$1"
}

start_cluster() {
  local host
  host=$(hostname -s)
  chmod 755 "$home"
  mkdir "$home"/{state,spool}
  cat >"$SLURM_CONF" <<CONF
ClusterName=taylorjet
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=$(free_port 16800)
SlurmdPort=$(free_port 16900)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
MessageTimeout=30
BatchStartTimeout=120
ReturnToService=2
KillWait=5
NodeName=$host NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
  mungekey --create --keyfile="$home/munge.key"
  daemon munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed"
  await munged test -S "$home/munge.socket"
  daemon slurmctld -D
  daemon slurmd -D
  await 'the node' node_is_idle
}

checks=0
# check WHAT COMMAND...
check() {
  "${@:2}" || fail "not true: $1."
  checks=$((checks + 1))
  echo "ok: $1"
}

taylorjet() { timeout "$PATIENCE" node "$root/dist/cli/main.js" "$@"; }
records() { cat results/*.jsonl 2>/dev/null | grep -c '^{"set"' || true; }
has_records() { (($(records) >= $1)); }
submit() { slurm sbatch --parsable "$1" "$root/docs/examples/ensemble/array.sbatch" wave.ode members.csv --to 1 "${@:2}"; }
is_refused() { [[ $(submit "$1" 2>&1) == *'Invalid job array specification'* ]]; }
only_queued() { [[ $(timeout 20 squeue --noheader --array --format=%i) == "$1" ]]; }

mkdir "$home"/{bin,work}
cd "$home/work"
# What the tasks find on their PATH. It notes who must not outlive the test, and limits their time.
cat >"$home/bin/taylorjet" <<WRAPPER
#!/bin/bash
echo \$\$ \$PPID >>"$home/tasks"
ulimit -t $PATIENCE
exec "$(command -v node)" "$root/dist/cli/main.js" "\$@"
WRAPPER
chmod +x "$home/bin/taylorjet"
PATH=$home/bin:$PATH

echo "param w = 1; x'' = -w^2*x; x(0) = 1; x'(0) = 0" >wave.ode
# Member 5 would take days. So the second task, which has 2, 5 and 8, is sure to be at work when it is killed.
printf '%s\n' w 1 2 3 4 1e13 6 7 8 9 >members.csv

start_cluster
job=$(submit --array=0-2 --max-steps Infinity)
await 'seven members' has_records 7
await 'two tasks to end' only_queued "${job}_1"
check 'a task takes its shard from Slurm' grep -q 'shard 2/3' "ensemble-$job-1.log"
slurm scancel --signal=KILL --full "${job}_1"
await 'the killed task to end' queue_is_empty

status=0
taylorjet merge results members.csv >/dev/null 2>merge.log || status=$?
check 'merge fails while members are missing' test "$status" = 1
check 'merge names them' grep -qF '2 of 9 members missing: 5, 8.' merge.log

job=$(submit --array=1 --max-steps 1000)
await 'the last members' has_records 9
await 'the task to end' queue_is_empty
check 'the task that is run again skips what is done' test "$(records)" = 9

taylorjet merge results members.csv --format csv >merged.csv 2>merge.log || true
taylorjet ensemble wave.ode members.csv --to 1 --max-steps 1000 --format csv >alone.csv 2>alone.log || true
check 'the merged results are those of one process' cmp merged.csv alone.csv
check 'eight members end at cos(w)' \
  awk -F, '$3 == "done" && ($5 - cos($2))^2 < 1e-26 { good++ } END { exit good != 8 }' merged.csv
check 'the endless member is recorded as failed' grep -q '^5,10000000000000,failed,.*budget' merged.csv

rm -r results
check 'Slurm refuses an index above 1000 by default' is_refused --array=1001
job=$(submit --array=999-1000 --max-steps 1000 --array-part 1/2)
submit --array=1 --max-steps 1000 --array-part 2/2 >/dev/null
await 'two arrays' has_records 9
await 'their tasks to end' queue_is_empty
check "a task takes its shard from its array's part" grep -q 'shard 3/4' "ensemble-$job-1000.log"
check 'two arrays run each member once' test "$(records)" = 9
taylorjet merge results members.csv --format csv >merged.csv 2>merge.log || true
check 'their results are those of one process' cmp merged.csv alone.csv
echo "slurm: $checks passed, 0 failed"
