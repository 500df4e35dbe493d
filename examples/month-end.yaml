# A month-end close in CL. It runs on any host: outrider run examples/month-end.yaml
streams:
  - name: MONTHEND
    jobs:
      # On a real system the library and its programs would be there already.
      - name: INSTALL
        type: ibmi
        with:
          source: |
            PGM
              CRTLIB LEDGER
              MONMSG CPF2111
              CRTDTAARA LEDGER/PERIOD TYPE(*DEC) LEN(6 0) VALUE(202701)
              MONMSG CPF1023
              ADDENVVAR QIBM_QSH_CMD_ESCAPE_MSG 'Y'
              QSH CMD('cp "$UNISONHOME"/examples/month-end/* QSYS.LIB/LEDGER.LIB')
              CRTPF LEDGER/POSTINGS RCDLEN(30)
              MONMSG CPF7302
              CPYFRMSTMF '/QSYS.LIB/LEDGER.LIB/POSTINGS.TXT' +
                '/QSYS.LIB/LEDGER.LIB/POSTINGS.FILE/POSTINGS.MBR' MBROPT(*REPLACE)
            ENDPGM
      - name: CLOSE
        type: ibmi
        with: { command: 'SUBMIT: CMD(CALL LEDGER/CLOSE) CURLIB(LEDGER) JOBQ(QBATCH) NOSTDLIST:QPJOBLOG' }
        opens: [{ path: QSYS.LIB/LEDGER.LIB/POSTINGS.FILE, test: -e %p }]
        follows: [INSTALL]
      - name: SHOW
        type: ibmi
        with: { command: DSPDTAARA LEDGER/PERIOD }
        follows: [CLOSE]
