export const HELP = `Installs, updates and removes an Outrider agent.

  twsinst -new -uname USER -tdwbhostname HOST [-tdwbport PORT] -token JOIN_TOKEN [FLAG ...]
  twsinst -update | -restore -uname USER [-inst_dir DIR] [-recovInstReg true]
  twsinst -uninst -uname USER [-inst_dir DIR] [-wait MINUTES]
  twsinst -u | -v

  -uname USER          who the agent and its jobs run as; never root (default: you)
  -inst_dir DIR        where to install (default: that user's home)
  -tdwbhostname HOST   the controller's host, with -tdwbport (default: 31116)
  -controller URL      the same, as an address
  -token JOIN_TOKEN    from "outrider token create --role agent"; or -token_file FILE, or OUTRIDER_JOIN_TOKEN
  -displayname NAME    the agent's name, or -thiscpu NAME (default: the host's)
  -agent fta           make it fault-tolerant
  -pool NAME[,NAME]    its pools
  -policy FILE         its host policy
  -jmport PORT         serve /healthz and /metrics on loopback
  -service auto|none   start it with the host, where that can be arranged (default: auto)
  -wait MINUTES        how long -uninst waits for running jobs; -1 is for ever (default: 60)
  -work_dir DIR        where a new version is tried before it is installed
  -recovInstReg true   make the registry again from the installation
  -skip_usercheck      do not look for the user's home
  -stoponcheckprereq   stop at any failed check, and not only at a fatal one; -skipcheckprereq makes none
  -dryrun              check, say what would be done, and change nothing

IBM's other flags are accepted, each with a line that says why it has no effect.

Return codes: 0 done, 1 failed, 2 no such user, 4 folder not empty, 5 prerequisites, 6 registry,
7 configuration, 8 jobs running.`;
