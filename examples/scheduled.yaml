# outrider dates examples/scheduled.yaml EOD --local    when it would run
# outrider run examples/scheduled.yaml --yes            a rehearsal, now
# outrider apply examples/scheduled.yaml                into the plan
calendars:
  - { name: BANK, freeDates: [2027-12-24, 2027-12-31] }
resources:
  - { name: LEDGER }
streams:
  - name: FEED
    timezone: Europe/Berlin
    runCycles: [{ cron: '0 21 * * *' }]
    jobs:
      - name: FETCH
        # Fails on its first attempt.
        run: case $OUTRIDER_ATTEMPT_ID in *.1) echo "no answer"; exit 8;; esac; echo fetched
        recovery: { action: rerun, attempts: 3, delay: 2s }

  - name: EOD
    timezone: Europe/Berlin
    calendar: BANK
    runCycles: [{ cron: '0 22 * * *', freeDay: skip }]
    follows: [FEED]
    deadline: 05:00 +1d
    jobs:
      - name: LOAD
        run: echo "loading $TIVOLI_JOB_DATE"
        success: RC <= 4
      - name: NO_DATA
        run: echo "nothing came today"
        follows: [{ job: LOAD, if: RC = 4 }]
      - name: POST
        run: echo posted
        follows: [{ job: LOAD, if: RC = 0 }]
        needs: [LEDGER]
        prompt: Are the books closed?
