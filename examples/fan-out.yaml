# yaml-language-server: $schema=../docs/workload.schema.json
# Three jobs run side by side between a first and a last one. NORTH exits 4, which its condition accepts.
streams:
  - name: REGIONS
    jobs:
      - name: OPEN
        run: echo "Opening the books for $TIVOLI_JOB_DATE"
      - name: NORTH
        follows: [OPEN]
        run: sleep 2; echo "No orders today"; exit 4
        success: RC <= 4
      - name: SOUTH
        follows: [OPEN]
        env: { ORDERS: '120' }
        run: sleep 1; echo "$ORDERS orders"
      - name: WEST
        follows: [OPEN]
        with: { program: sort, args: [-n] }
        stdin: |
          30
          4
          100
      - name: CLOSE
        follows: [NORTH, SOUTH, WEST]
        run: |
          #!/usr/bin/env bash
          echo "Closed by ${UNISON_JOB}"
