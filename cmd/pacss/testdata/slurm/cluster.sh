# Starts a Slurm cluster of one node in the current folder, and runs the script $1 against it.
# It must run in namespaces of its own, as TestSlurm does it: it changes the network and the host name.
set -eu
[ $$ = 1 ] || { echo "cluster.sh must be the first process of a new namespace"; exit 1; }

hostname localhost
ip link set lo up
# Slurm resolves no name, not even localhost, without an address on some other interface. Both ends stay in here.
ip link add near type veth peer name far
ip address add 192.0.2.1/32 dev near
ip link set near up

mkdir cluster cluster/state cluster/spool
export SLURM_CONF="$PWD/cluster/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
MaxArraySize=3
StateSaveLocation=$PWD/cluster/state
SlurmdSpoolDir=$PWD/cluster/spool
SlurmctldPidFile=$PWD/cluster/slurmctld.pid
SlurmdPidFile=$PWD/cluster/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes=localhost Default=YES State=UP
END
slurmctld -D >cluster/slurmctld.log 2>&1 &
slurmd -D >cluster/slurmd.log 2>&1 &

tries=0
until [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; do
	tries=$((tries + 1))
	[ $tries -lt 150 ] || { tail cluster/*.log; exit 1; }
	sleep 0.2
done
sh -eux "$1" || { tail cluster/*.log; exit 1; }
