- id: derivant
  name: derivant check
  description: Checks the derivation certificates that a commit changes.
  entry: derivant check
  language: rust
  # Most .json files are no certificates; set `files` to take yours in.
  files: \.(drv|sexp)$
  require_serial: true
