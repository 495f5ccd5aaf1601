#!/bin/bash
# An ensemble as a Slurm job array. Each task runs its own share of the members, on the cores that it is given:
#
#   sbatch array.sbatch model.ode members.csv --to 1000
#   taylorjet merge results members.csv --format csv > all.csv
#
# If merge reports missing members, submit it again, with any number of tasks: what is done is skipped.
# Flags of sbatch come before the lines below, as in: sbatch --array=1-100 --time=12:00:00 array.sbatch ...
# A task takes any number of members. By default Slurm refuses an index above 1000 (MaxArraySize less one): for more
# tasks, submit several arrays, with --array-part 1/2, --array-part 2/2 and so on after the members.
# All nodes must see this folder, and have taylorjet on their PATH.
#
#SBATCH --job-name=ensemble
#SBATCH --array=1-8
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --output=ensemble-%A-%a.log

# The results are in the folder, so the log keeps only the messages.
exec taylorjet ensemble --output results --format csv "$@" > /dev/null
