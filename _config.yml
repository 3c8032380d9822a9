title: The Chesapeake Bay blue crab
author: the bluecrab developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, ".*_cache", .hypothesis, "**.ipynb_checkpoints", data, dist, src, tests, README.md]

execute:
  execute_notebooks: force
  timeout: 1800

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

sphinx:
  config:
    # Jupyter Book's own list, less thebe, which loads a script from the network.
    extensions:
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinxcontrib.bibtex
      - sphinx_exercise
      - sphinx-mathjax-offline
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx.ext.viewcode
      - bluecrab.site.extension
      - bluecrab.site.course
    nitpicky: true
    nitpick_ignore_regex: [["py:class", "(numpy|pandas|matplotlib)\\..*"]]
    myst_ref_domains: [std]
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false  # or arguments that share a description would each repeat it
    napoleon_use_rtype: false
    napoleon_attr_annotations: false
    html_use_index: false
    html_domain_indices: false
    toc_object_entries: false
    html_context: {default_mode: auto}
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    templates_path: [book/_templates]
    html_sidebars:
      "**": [navbar-logo.html, search-button-field.html, brief-link.html, sbt-sidebar-nav.html]
    html_favicon: book/_static/favicon.svg
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_fullscreen_button: false
