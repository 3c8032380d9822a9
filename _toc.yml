format: jb-book
root: book/intro
parts:
  - caption: Background
    chapters:
      - file: book/background
  - caption: The five papers
    chapters:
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
  - caption: The book's own analyses
    chapters:
      - file: book/tagging
        sections:
          - file: book/tagging-further
            title: Going further
      - file: book/stock
        sections:
          - file: book/stock-further
            title: Going further
      - file: book/synthesis
        sections:
          - file: book/synthesis-further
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
      - file: book/guide/your-files
      - file: book/guide/inputs
      - file: book/guide/results
      - file: book/guide/parameters
      - file: book/guide/methods
      - file: book/guide/api
        sections:
          - file: book/guide/api/data
          - file: book/guide/api/survey
          - file: book/guide/api/dredge
          - file: book/guide/api/survival
          - file: book/guide/api/mortality
          - file: book/guide/api/baranov
          - file: book/guide/api/juvenile
          - file: book/guide/api/recreational
          - file: book/guide/api/stock
          - file: book/guide/api/synthesis
          - file: book/guide/api/simulate
          - file: book/guide/api/pages
          - file: book/guide/figures
      - file: book/guide/developing
      - file: book/guide/speed
      - file: book/guide/limits
