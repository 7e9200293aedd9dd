# shellcheck shell=bash
# Sourced after setup.bash: runs the test programs and scripts of a build, and adds up their results.
# Each skip is shown on a line that starts with SKIPPED, for tools/check_skips.py.

pattern='' passed=0 failed=0 skipped=0

# Usage: use_build NAME [CMAKE_OPTION]...
use_build() {
    build "$@"
    export CMSENV_BUILD=${root:?}/build/$1
}

# Usage: add_counts TEXT
# Takes the numbers from a runner's closing line.
add_counts() {
    [[ ! $1 =~ ([0-9]+)\ passed ]] || passed=$((passed + BASH_REMATCH[1]))
    [[ ! $1 =~ ([0-9]+)\ skipped ]] || skipped=$((skipped + BASH_REMATCH[1]))
    [[ ! $1 =~ ([0-9]+)\ failed ]] || failed=$((failed + BASH_REMATCH[1]))
}

# Usage: run_criterion NAME
# Criterion ignores how a worker exits after its test, which is when leaks are reported.
run_criterion() {
    local output filter="*$pattern*" status=0 good left
    [[ $1 != *"$pattern"* ]] || filter='*'
    output=$("$CMSENV_BUILD/tests/$1" --verbose --color=never --timeout 900 --filter "$filter" 2>&1) || status=$?
    if ((status)) || grep -qE 'ERROR: [A-Za-z]+Sanitizer|runtime error:' <<<"$output"; then
        grep -vE '^\[(RUN |PASS|SKIP)\]' <<<"$output"
        echo "FAILED: $1"
        failed=$((failed + 1))
    fi
    good=$(grep -c '^\[PASS\]' <<<"$output" || true)
    left=$(sed -n '/Test is disabled/d; s/^\[SKIP\]/SKIPPED:/p' <<<"$output")
    [[ -z $left ]] || { echo "$left" && add_counts "$(wc -l <<<"$left") skipped"; }
    ((good == 0)) || { echo "$1: $good passed" && add_counts "$good passed"; }
}

# Usage: run_program NAME [LAUNCHER]...
run_program() {
    [[ $1 == *"$pattern"* ]] || return 0
    local result="1 passed"
    "${@:2}" "$CMSENV_BUILD/tests/$1" || result="1 failed"
    echo "$1: $result"
    add_counts "$result"
}

# Usage: run_programs NAME...
run_programs() {
    # ThreadSanitizer cannot start under some kernels' address randomisation.
    local name steady=(setarch -R)
    "${steady[@]}" true 2>/dev/null || steady=()
    for name in "$@"; do
        case $name in
        threads) run_program threads "${steady[@]}" ;;
        constant_time) run_program constant_time valgrind -q ;;
        *) run_criterion "$name" ;;
        esac
    done
}

# Runs each fuzz target once on each of its seeds.
replay_seeds() {
    [[ replay_seeds == *"$pattern"* ]] || return 0
    local folder name
    PYTHONPATH=$root/tests/support "${python:?}" -B "$root/tests/fuzz/seeds.py" "$CMSENV_BUILD"/{cmsenv,seeds}
    for folder in "$CMSENV_BUILD"/seeds/*/; do
        name=$(basename "$folder")
        [[ $name != suite ]] || continue
        if "$CMSENV_BUILD/tests/fuzz_${name%%-*}" "$folder"*; then
            add_counts "1 passed"
        else
            echo "FAILED: the seeds of $name" && add_counts "1 failed"
        fi
    done
}

# Usage: run_scripts PATH...
# The paths are below tests/. All files go to one pytest, so that they share their fixtures.
run_scripts() {
    local log status=0 options=(-n "$(nproc)" --dist loadfile) none_matches=5
    [[ -z $pattern ]] || options=(--matching "$pattern")
    log=$(mktemp)
    (cd "$root/tests" && "${python:?}" -B -m pytest "${options[@]}" "$@") | tee "$log" |
        grep --line-buffered -vE '%\]$|^bringing up nodes|^$|^[0-9]+ deselected' || status=${PIPESTATUS[0]}
    add_counts "$(tail -n 1 "$log")"
    rm "$log"
    ((status == 0 || failed)) || [[ $status == "$none_matches" && -n $pattern ]] || failed=1
}

report_totals() {
    if ((passed + failed + skipped == 0)); then
        echo "No test has \"$pattern\" in its name." >&2
        exit 2
    fi
    echo "$passed passed, $failed failed, $skipped skipped"
    ((failed == 0))
}

# For a build that tools/test does not know.
run_everything() {
    run_programs unit faults threads
    run_scripts cli interop
    report_totals
}
