export const HELP = `Usage: filewatch -c[ondition] CONDITION -f[ilename] PATH -dea[dline] DEADLINE [OPTION ...]

Waits for a file, the files of a folder, or those that match a pattern with * or ?.
Prints their paths and exits 0 when the condition is met. Bad usage exits 2.

Conditions:
  wcr,  waitCreated                       it exists; a folder gains a file
  wmr,  waitModificationRunning           its size or time changes
  wmc,  waitModificationCompleted         it is unchanged for three intervals
  wmrc, waitModificationRunningCompleted  it changes, and is then unchanged for three intervals
  wdl,  waitDelete                        it does not exist; a folder loses a file

Options, in any order:
  -dea[dline] SECONDS|hh:mm:ss  0 for none; a time is today's, in UTC unless TZ is set
  -i[nterval] SECONDS           between scans, from 1 to 3600 (default: 60)
  -r[eturncode], -rc CODE       the exit code at the deadline (default: 4)
  -dat[abase] EXT               remember what was there, and see what happens between two runs
  -t[race] LEVEL                from 0 to 3, on standard error
  -rec[ursive]                  look in subfolders too
  -mins[ize] SIZE               a smaller file does not count
  -minc[ount] N                 how many files it takes
  -ma[rker] NAME                a file that must be beside it; * stands for its name
  -p[oll]                       ask the system for no notifications
  -n[ull]                       end each path with a NUL, not a line feed

Examples:
  filewatch -c wcr -f /data/in/day.csv -dea 3600
  filewatch -c wmc -f '/data/in/*.csv' -dea 22:00:00 -i 10 -marker '*.done' -mincount 3
`;
