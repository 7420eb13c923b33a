#!/bin/sh
# Stands for sbatch, squeue, scontrol and sacctmgr, by the name under which it is called. Its files are beside it:
# CLUSTER.queue has the tasks, none of which ever runs; CLUSTER.size is MaxArraySize, and without it the cluster is down.
here=$(dirname "$0")
command=$(basename "$0")
echo "$command $*" >>"$here/calls"
named=$SLURM_CLUSTERS
for word; do
  case $word in
  --clusters=*) named=${word#*=} ;;
  --job-name=*) name=${word#*=} ;;
  --array=*) last=${word#*0-} && last=${last%\%*} ;;
  esac
done
[ "$named" = all ] && named=near,far
clusters=$(echo "${named:-${MOCK_HOME:-near}}" | tr , ' ')
# Of several, the last takes the job.
cluster=${clusters##* }
fail() {
  printf "$command: error: %s\n" "$@" >&2
  exit 1
}
[ -f "$here/$cluster.size" ] || fail 'Unable to contact slurm controller (connect failure)'

case $command in
sacctmgr) printf 'near\nfar\n' ;;
scontrol)
  [ "$cluster" = "$clusters" ] || fail 'only one cluster can be used at a time'
  printf 'ClusterName = %s\nMaxArraySize = %s\n' "$cluster" "$(cat "$here/$cluster.size")"
  ;;
squeue)
  for each in $clusters; do
    [ -z "$named" ] || echo "CLUSTER: $each"
    cat "$here/$each.queue"
  done
  ;;
sbatch)
  if [ $(($(wc -l <"$here/$cluster.queue") + last)) -ge "${MOCK_LIMIT:-1000}" ]; then
    if [ "$MOCK_REASON" = MaxJobCount ]; then
      echo 'sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying' >&2
      exec sleep 600
    fi
    fail $MOCK_REASON \
      "Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"
  fi
  job=$(($(wc -l <"$here/calls")))
  seq 0 "$last" | sed "s/.*/$job & $name/" | tee -a "$here/accepted" >>"$here/$cluster.queue"
  [ -z "$MOCK_SILENT" ] || fail 'Batch job submission failed: Socket timed out on send/recv operation'
  echo "$job${named:+;$cluster}"
  ;;
esac
