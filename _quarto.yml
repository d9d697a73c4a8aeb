# The site. `make docs` copies this file and the notebooks of nbs/ to _proc/ and renders them there,
# so paths are those inside nbs/. Titles come from the notebooks.
project:
  type: website
  output-dir: _site
  resources:
    - frames/
    - katex/

website:
  title: Manneville-Pomeau processes and their copulas
  favicon: favicon.svg
  page-navigation: true
  bread-crumbs: false
  search: true
  page-footer:
    center: >-
      Built on S. R. C. Lopes and G. Pumi,
      [Copulas Related to Manneville-Pomeau Processes](https://arxiv.org/abs/1109.2628) (2011).
  sidebar:
    style: docked
    search: true
    collapse-level: 2
    contents:
      - text: Start here
        href: index.ipynb
      - section: Chapters
        contents:
          - 00_map.ipynb
          - 01_measure.ipynb
          - 02_nodes.ipynb
          - 03_copula.ipynb
          - 04_multivariate.ipynb
          - 05_approximations.ipynb
          - 06_estimation.ipynb
          - 07_noise.ipynb
          - 08_ranks.ipynb
          - 09_fitting.ipynb
          - 10_memory.ipynb
          - 11_study.ipynb
      - section: Appendices
        contents:
          - section: Foundations
            contents:
              - appendix/checks.ipynb
              - appendix/examples.ipynb
              - appendix/kernels.ipynb
              - appendix/tables.ipynb
              - appendix/sums.ipynb
              - appendix/quantiles.ipynb
              - appendix/streams.ipynb
          - section: Long lags
            contents:
              - appendix/mesh.ipynb
              - appendix/operator.ipynb
              - appendix/transfer.ipynb
          - section: Estimators
            contents:
              - appendix/series.ipynb
              - appendix/rounding.ipynb
              - appendix/shadowing.ipynb
              - appendix/residuals.ipynb
              - appendix/objections.ipynb
              - appendix/intervals.ipynb
              - appendix/reporting.ipynb
              - appendix/orders.ipynb
              - appendix/verdicts.ipynb
              - appendix/units.ipynb
          - section: Files and commands
            contents:
              - appendix/reading.ipynb
              - appendix/decoding.ipynb
              - appendix/separators.ipynb
              - appendix/numerals.ipynb
              - appendix/layout.ipynb
              - appendix/columns.ipynb
              - appendix/rows.ipynb
              - appendix/continuity.ipynb
              - appendix/cli.ipynb
              - appendix/main.ipynb
          - section: Figures
            contents:
              - appendix/plots.ipynb
              - appendix/drawing.ipynb
              - appendix/plots_dynamics.ipynb
              - appendix/plots_copulas.ipynb
              - appendix/plots_dependence.ipynb
              - appendix/plots_approximations.ipynb
              - appendix/plots_estimators.ipynb
              - appendix/plots_fits.ipynb
          - section: Widgets
            contents:
              - appendix/widgets.ipynb
              - appendix/explorer.ipynb
              - appendix/scenes_process.ipynb
              - appendix/scenes_estimates.ipynb
      - section: Reference
        contents:
          - reference/api.ipynb
          - reference/accuracy.ipynb
          - reference/performance.ipynb
          - reference/corrections.ipynb
          - reference/gallery.ipynb

format:
  html:
    theme: litera
    css: site.css
    include-after-body: scripts.html
    toc: true
    lang: en-GB
