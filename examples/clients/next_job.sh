#!/bin/sh
# Print the id of the job to start, or nothing if there is none. Needs curl 7.76 or later, and jq.
#
#     sh next_job.sh snapshot.json
#
# Settings: DISPATCHER_URL, DISPATCHER_TOKEN, and DISPATCHER_TIMEOUT in seconds.
set -eu
snapshot=${1:?give the file that holds the snapshot}
seconds=${DISPATCHER_TIMEOUT:-2}
# The rule gets half of the time, so that the fallback's answer still arrives within it.
query="rule=lookahead&fallback=fifo&faulty_jobs=exclude&timeout=$(jq -n "$seconds / 2")"

# The token goes through standard input, since other users can see a command line.
headers() {
    echo "Content-Type: application/json"
    if [ -n "${DISPATCHER_TOKEN:-}" ]; then
        printf 'Authorization: Bearer %s\n' "$DISPATCHER_TOKEN"
    fi
}

if answer=$(headers | curl --silent --show-error --fail-with-body \
    --max-time "$seconds" --header @- --data-binary "@$snapshot" \
    "${DISPATCHER_URL:-http://127.0.0.1:8000}/v1/decide?$query") &&
    reason=$(printf '%s' "$answer" | jq --exit-status --raw-output .reason) &&
    [ -n "$reason" ]; then
    printf '%s\n' "$reason" >&2
    printf '%s' "$answer" |
        jq --raw-output '.warnings[]?, .excluded[]? | select(.code != "on_hold") | .message' >&2
    printf '%s' "$answer" | jq --raw-output '.job_id // empty'
else
    printf "No decision, so the queue's own order is used. %s\n" "$answer" >&2
    # The queue, then the jobs that can come straight off the machines before.
    jq --raw-output '
        def at_station: .station as $name | [{}] + .stations | . as $line
            | range(1; length) as $at | $line[$at] | select(.name == $name)
            | .queue + (if (.transport_time // 0) == 0 then $line[$at - 1].blocked else [] end);
        if .stations then at_station else .queue + .blocked_upstream end
        | first(.[]? | select(.on_hold | not) | .id | values)' <"$snapshot"
fi
