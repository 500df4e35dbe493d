# yaml-language-server: $schema=../docs/workload.schema.json
# Archives a folder, takes the archive's checksum, and proves that it restores.
# The jobs share files, so with several agents give the stream a `workstation`.
streams:
  - name: ARCHIVE
    description: Archive the Outrider manual, checksum it and verify it
    jobs:
      - name: PACK
        cwd: /tmp
        run: |
          set -e
          mkdir -m 700 "outrider-$UNISON_SCHED_ID"
          tar -czvf "outrider-$UNISON_SCHED_ID/docs.tar.gz" -C "$UNISONHOME" docs

      - name: CHECKSUM
        follows: [PACK]
        cwd: /tmp
        run: |
          set -e
          cd "outrider-$UNISON_SCHED_ID"
          sha256() { if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi; }
          sha256 docs.tar.gz >SHA256SUMS
          cat SHA256SUMS

      - name: VERIFY
        follows: [CHECKSUM]
        cwd: /tmp
        timeout: 1m
        run: |
          set -e
          cd "outrider-$UNISON_SCHED_ID"
          sha256() { if command -v sha256sum >/dev/null; then sha256sum "$@"; else shasum -a 256 "$@"; fi; }
          sha256 -c SHA256SUMS
          tar -xzf docs.tar.gz
          diff -r docs "$UNISONHOME/docs"
          echo "The restored copy matches the original."

      - name: TIDY
        follows: [VERIFY]
        cwd: /tmp
        run: rm -r "outrider-$UNISON_SCHED_ID"
