version: "2"
run:
  build-tags: [tools]
linters:
  default: standard
  enable: [errorlint, misspell, nilerr, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [millisecon, microsecon] # as the server cuts these units
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
