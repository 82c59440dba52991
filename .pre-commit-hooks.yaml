- id: git-sweets-lint
  name: git sweets lint
  description: Checks a Sugar activity's or a program's recipe, and the files that go with it.
  entry: git-sweets hooks run pre-commit --
  language: golang
  # A commit that only deletes the icon passes no file names.
  always_run: true
  require_serial: true
