#!/bin/bash
# Runs a command beside a SLURM cluster of three nodes on loopback, which lasts as long as the command does.
# Needs Linux, root, and Debian's slurm-wlm, munge and iproute2.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
    for program in slurmctld slurmd munged ip unshare; do
        command -v "$program" >/dev/null && [ "$(id -u)" = 0 ] && continue
        echo "Run this as root, after: apt-get install slurm-wlm munge iproute2" >&2
        exit 1
    done
    # In namespaces of its own, the cluster has no network but loopback, changes none of the
    # machine's files, and leaves no process behind.
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc "$0" --inside "$@"
fi
shift

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with only 127.0.0.1, the resolver assumes there is no IPv4
for folder in /etc/slurm /etc/munge /run /var/lib/munge /var/log/munge; do
    mount -t tmpfs -o mode=755 tmpfs "$folder"
done
mkdir /run/munge /run/slurm-state /run/slurm-spool

cat >/etc/slurm/slurm.conf <<CONF
ClusterName=pension
SlurmctldHost=localhost
SlurmUser=root
StateSaveLocation=/run/slurm-state
SlurmdSpoolDir=/run/slurm-spool/%n
SlurmdPidFile=/run/slurmd-%n.pid
SlurmctldLogFile=/run/slurmctld.log
SlurmdLogFile=/run/slurmd-%n.log
ProctrackType=proctrack/linuxproc
MailProg=/bin/true
# Jobs get the cores and memory that they ask for, of nodes that claim more than they may have.
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName=node[1-3] NodeHostname=localhost NodeAddr=127.0.0.1 Port=[17001-17003] CPUs=4 RealMemory=8000
# Each job goes to the least loaded node.
PartitionName=main Nodes=ALL Default=YES LLN=YES
# Start jobs at once, and keep finished ones for squeue, since there is no accounting database.
SchedulerParameters=batch_sched_delay=0,sched_interval=1
MinJobAge=7200
CONF

mungekey
munged
slurmctld
for node in node1 node2 node3; do
    mkdir /run/slurm-spool/$node
    slurmd -N $node
done
if ! timeout 60 srun --nodes=3 --mem=10 true; then
    tail /run/slurmctld.log /run/slurmd-*.log >&2
    exit 1
fi
"$@"
