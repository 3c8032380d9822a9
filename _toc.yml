format: jb-book
root: book/intro
parts:
  - caption: The studies
    chapters:
      - file: book/background
      - file: book/dredge
        sections:
          - file: book/dredge-further
            title: Going further
      - file: book/survival
        sections:
          - file: book/survival-further
            title: Going further
      - file: book/mortality
        sections:
          - file: book/mortality-further
            title: Going further
      - file: book/juvenile
        sections:
          - file: book/juvenile-further
            title: Going further
      - file: book/recreational
        sections:
          - file: book/recreational-further
            title: Going further
      - file: book/tagging
        sections:
          - file: book/tagging-further
            title: Going further
      - file: book/synthesis
        sections:
          - file: book/synthesis-further
            title: Going further
      - file: book/stock
        sections:
          - file: book/stock-further
            title: Going further
  - caption: For reference
    chapters:
      - file: book/ledger
      - file: book/intervals
      - file: book/notation
      - file: book/glossary
      - file: book/instructors
      - file: book/references
  - caption: The guide
    chapters:
      - file: book/guide/commands
      - file: book/guide/new-year
      - file: book/guide/inputs
      - file: book/guide/results
      - file: book/guide/parameters
      - file: book/guide/methods
      - file: book/guide/api
      - file: book/guide/figures
      - file: book/guide/developing
      - file: book/guide/speed
      - file: book/guide/limits
