# Sweeps on the cluster of cluster.sh, whose arrays have at most three tasks.

# Names and values hold what a shell or sbatch would act on, and must arrive as they are.
odd='it'\''s $(touch acted) `touch acted` %j \n;
#SBATCH --hold'
mkdir "$odd"
cd "$odd"
cat >"-$odd.pacss" <<'END'
param load = 0.5, name = "jobs"
experiment duration=2000, replications=3
facility f
source jobs, rate=load, class=name { use f, exponential(1) }
END
sweep() {
	pacss sweep -p load=0.1..0.7:0.1 -p 'name="$(touch acted) '\''a b"' --seed 7 --format json "$@" -- "-$odd.pacss"
}
sweep >local.json

# Waits for the held job of the sweep in the background, and prints its number.
held() {
	for _ in $(seq 300); do
		squeue --noheader --format=%F | grep -m1 . && return
		sleep 0.1
	done
	return 1
}

# One of three tasks is lost. The sweep names it, fails, and keeps the points of the others.
sweep --out "$odd" --slurm --sbatch=--hold >partial.json 2>said &
waiting=$!
job=$(held)
scancel "${job}_1"
scontrol release "$job"
if wait $waiting; then exit 1; fi
cat said
grep 'has 3 tasks for 7 points' said
grep "1 task of Slurm job $job failed" said
grep '^  task 1, ' said
grep 'with 5 of 7 points' partial.json

# The same command submits only what is missing, and gives the numbers of a local run.
sweep --out "$odd" --slurm >slurm.json 2>said || { cat said; exit 1; }
grep 'has 1 task for 2 points' said
cmp local.json slurm.json
pacss merge --format json -- "$odd" | cmp local.json -
[ -z "$(find .. -name acted)" ]

# What sbatch refuses is passed on.
if sweep --out refused --slurm --sbatch=--partition=absent 2>said; then exit 1; fi
grep -i 'sbatch failed.*partition' said

# An interrupted sweep takes its job with it.
pacss sweep -p load=0.1,0.2 --out stopped --slurm --sbatch=--hold -- "-$odd.pacss" &
waiting=$!
held
kill $waiting
if wait $waiting; then exit 1; fi
[ -z "$(squeue --noheader)" ]

echo all sweeps passed
