# Needs the package in this folder, and a secret: see docs/adding-job-types.md.
streams:
  - name: SIGN
    jobs:
      - name: HOSTS
        type: sign
        with: { file: /etc/hosts, keySecret: signing }
