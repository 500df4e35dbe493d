# shellcheck shell=sh
# A slot: runs one job at a time for the agent, and finishes that job if the agent goes away.
#
#   standard input    this script, after a line that sets __o_secret: a job that knew it could forge another's log
#   standard output   the spool file: each job's output, followed by an end marker
#   standard error    the status file: the records that slot-status.ts reads, and the shell's own messages
#   descriptor 3      the socket to the agent
#
# Jobs write to a pipe, not to the file: on Linux `echo oops >/dev/stderr` reopens its target and would empty a file.
# A job's environment may use any name, so every variable here starts with __o_, which definitions may not.

__o_signals='HUP INT QUIT ABRT USR1 USR2 PIPE ALRM TERM'
__o_newline='
'

# Sets __o_pid. A subshell has no $$ of its own; the first way costs no process, the second works everywhere.
__o_find_pid() {
  if [ -z "$KSH_VERSION" ] && cd -P /proc/self 2>/dev/null; then __o_pid=${PWD##*/}; else __o_pid=; fi
  case $__o_pid in
    '' | *[!0-9]*)
      # ksh93 does not fork for a subshell until something like this makes it.
      # shellcheck disable=SC3045
      ulimit -t "$(ulimit -t)" 2>/dev/null
      __o_pid=$(exec /bin/sh -c 'echo $PPID')
      ;;
  esac
  cd / || exit
}

# On a full disk this waits for space.
__o_record() {
  until echo "$1 $2" >&2; do command -p sleep 1; done
}

__o_refuse() {
  __o_record "$1" "$__o_number"
  exit 125
}

# On a full disk `cat` fails, and loses what it held. The job then waits on the pipe rather than dying of SIGPIPE.
__o_relay() {
  # shellcheck disable=SC2086
  trap '' $__o_signals
  until command -p cat 2>/dev/null; do
    command -p sleep 1
    until printf '\n[outrider: output is missing here: it could not be written to disk]\n' 2>/dev/null && echo L >&2; do
      command -p sleep 1
    done
  done
}

# Caught, not ignored: a job's `kill 0` spares the slot, and jobs still start with default signal handling.
# shellcheck disable=SC2086
trap : $__o_signals

# In no function, or bash would not sign its errors with $0. The agent sets $0 to NAME/sh.
(
  # shellcheck disable=SC2086
  trap '__o_signalled=signalled' $__o_signals
  __o_find_pid
  # The agent inspects the pipe through this copy, because descriptor 1 moves whenever an echo is redirected.
  exec 4>&1
  __o_server=$__o_pid __o_number=0 __o_signalled='' __o_order=next

  while [ "$__o_order" = next ]; do
    __o_number=$((__o_number + 1))

    # This process becomes the job. It is forked before the job is known, so its pid can be recorded before the start.
    (
      trap '' PIPE
      __o_find_pid
      __o_record R "$__o_number"
      echo "ready $$ $__o_server $__o_pid" >&3 2>/dev/null

      # Each line is data behind a one-letter tag: see job-request.ts.
      __o_lines='' __o_line='' __o_input=/dev/null
      exec <&3
      while IFS= read -r __o_line && [ "$__o_line" != . ]; do
        __o_value=$__o_lines${__o_line#?} __o_lines=''
        case $__o_line in
          +*) __o_lines=$__o_value$__o_newline ;;
          a*) set -- "$@" "$__o_value" ;;
          c) set -- ;;
          d*) cd -P "$__o_value" 2>/dev/null || __o_refuse D; unset OLDPWD ;;
          i*) __o_input=$__o_value ;;
          e*) export "${__o_value?}" ;;
        esac
      done
      [ "$__o_line" = . ] || __o_refuse N
      command exec <"$__o_input" || __o_refuse I

      # Nothing starts unrecorded.
      __o_record S "$__o_number"
      trap - PIPE
      exec 2>&1 3>&- 4>&-
      exec "$@"
    )
    __o_code=$?

    times >&2
    __o_record E "$__o_number $__o_code"
    # shellcheck disable=SC2154
    printf '\036%s ended %s\036' "$__o_secret" "$__o_number"
    echo "ended $__o_code $__o_signalled" >&3 2>/dev/null
    read -r __o_order <&3 2>/dev/null || __o_order=''
    if [ "$__o_order" = keep ]; then
      # The arguments with which the coming jobs are likely to start.
      set --
      __o_lines=''
      while IFS= read -r __o_line <&3 && [ "$__o_line" != . ]; do
        __o_lines=$__o_lines${__o_line#?}$__o_newline
        case $__o_line in a*) set -- "$@" "${__o_lines%?}"; __o_lines='' ;; esac
      done
      [ "$__o_line" = . ] && __o_order=next
    fi
  done
) | __o_relay 3>&-
