# The site's settings, which nbs/_quarto.yml takes in. Paths start from nbs/.
filters:
  - site/links.lua
  - site/mathematics.lua
  - site/layout.lua
  - site/readme.lua

format:
  html:
    theme: default
    css: site/styles.css
    toc: true
    include-after-body: site/search.html
    html-math-method: mathml  # browsers draw it themselves, so a page needs no network
    grid:
      sidebar-width: 260px
      body-width: 850px  # 100 columns of code
      margin-width: 200px

website:
  title: datakde
  page-navigation: true
  sidebar:
    style: floating
    search: true
    collapse-level: 1
    contents:
      - text: Start
        href: index.ipynb
      - installation.ipynb
      - guide/00_introduction.ipynb
      - section: Guides
        contents:
          - guide/01_first_fit.ipynb
          - guide/02_choosing_a_method.ipynb
          - guide/03_from_scipy.ipynb
          - guide/04_tables.ipynb
          - guide/10_groups.ipynb
          - guide/09_bands.ipynb
          - method/sample/18_censoring.ipynb
          - guide/06_widgets.ipynb
          - guide/07_limits.ipynb
      - section: Theory
        contents:
          - theory/00_map.ipynb
          - theory/00_notation.ipynb
          - theory/01_taylor.ipynb
          - theory/02_fourier.ipynb
          - theory/03_unbiased.ipynb
          - theory/04_matched_kernel.ipynb
          - theory/05_closed_forms.ipynb
          - theory/06_rates.ipynb
          - theory/07_varying_bandwidth.ipynb
          - theory/08_correlated.ipynb
      - section: Methods
        contents:
          - method/kernels/01_gaussian.ipynb
          - method/kernels/10_bandwidth.ipynb
          - method/kernels/02_data_kernel.ipynb
          - method/refined/01_default.ipynb
          - method/sample/01_ties.ipynb
      - section: Hydrology
        contents:
          - guide/04_simulator_files.ipynb
          - guide/05_wells.ipynb
          - method/streamtubes/01_streamtubes.ipynb
          - guide/08_tracer_test.ipynb
          - method/tracer/01_deconvolution.ipynb
      - section: Gallery
        contents:
          - gallery/00_gallery.ipynb
          - gallery/01_incomes.ipynb
          - gallery/02_insurance_losses.ipynb
          - gallery/03_two_peaks.ipynb
          - gallery/04_non_detects.ipynb
          - gallery/05_stopped_run.ipynb
          - gallery/06_breakthrough_curve.ipynb
          - gallery/07_plume_profiles.ipynb
          - gallery/08_wells.ipynb
          - gallery/09_tracer_test.ipynb
          - gallery/10_diamond_prices.ipynb
          - gallery/11_stream_ages.ipynb
          - gallery/12_mcmc.ipynb
      - section: Evidence
        contents:
          - experiments/00_particles.ipynb
          - experiments/01_accuracy.ipynb
          - experiments/02_real_data.ipynb
          - experiments/03_speed.ipynb
          - experiments/04_examples.ipynb
          - experiments/05_breakthrough.ipynb
      - section: Reference
        contents:
          - api.ipynb
          # scripts/make_reference.py writes the entries from here
          - section: Fitting
            contents:
              - reference/api/fit.ipynb
              - reference/api/fit_by.ipynb
              - reference/api/fit_curve.ipynb
              - reference/api/select_bandwidth.ipynb
          - section: Results
            contents:
              - reference/api/density.ipynb
              - reference/api/density_pdf.ipynb
              - reference/api/density_logpdf.ipynb
              - reference/api/density_cdf.ipynb
              - reference/api/density_sf.ipynb
              - reference/api/density_logcdf.ipynb
              - reference/api/density_logsf.ipynb
              - reference/api/density_ppf.ipynb
              - reference/api/density_isf.ipynb
              - reference/api/density_rvs.ipynb
              - reference/api/density_support.ipynb
              - reference/api/density_median.ipynb
              - reference/api/density_interval.ipynb
              - reference/api/density_mean.ipynb
              - reference/api/density_var.ipynb
              - reference/api/density_std.ipynb
              - reference/api/density_moment.ipynb
              - reference/api/density_stats.ipynb
              - reference/api/density_entropy.ipynb
              - reference/api/density_expect.ipynb
              - reference/api/density_mode.ipynb
              - reference/api/density_hdr.ipynb
              - reference/api/density_convolve.ipynb
              - reference/api/density_summary.ipynb
              - reference/api/density_tail_exponent.ipynb
              - reference/api/density_band.ipynb
              - reference/api/density_confidence_interval.ipynb
              - reference/api/density_plot.ipynb
              - reference/api/density_save.ipynb
              - reference/api/densities.ipynb
              - reference/api/densities_table.ipynb
              - reference/api/densities_plot.ipynb
              - reference/api/densities_forecast.ipynb
              - reference/api/load.ipynb
              - reference/api/datakdewarning.ipynb
          - section: Reading files
            contents:
              - reference/api/read.ipynb
              - reference/api/read_by.ipynb
              - reference/api/arrivals.ipynb
          - section: Theory
            contents:
              - reference/api/mise.ipynb
              - reference/api/optimal_bandwidth.ipynb
              - reference/api/fourier_mise.ipynb
              - reference/api/epsilon_n.ipynb
          - section: Widgets
            contents:
              - reference/api/widgets_explore.ipynb
              - reference/api/widgets_iteration.ipynb
              - reference/api/widgets_bandwidth.ipynb
          - section: Simulation
            contents:
              - reference/api/aquifer_simulate.ipynb
          # to here
          - reference/command_line.ipynb
          - reference/file_formats.ipynb
          - reference/flow_models.ipynb
          - reference/large_samples.ipynb
          - reference/tracer_records.ipynb
          - reference/warnings.ipynb
          - glossary.ipynb
      - section: Internals
        contents:
          - section: Theory
            contents:
              - theory/10_overlap.ipynb
              - theory/11_distributions.ipynb
              - theory/12_benchmark_sets.ipynb
              - theory/13_rank_grid.ipynb
              - theory/14_least_error.ipynb
          - section: The sample
            contents:
              - internals/arrays.ipynb
              - internals/diagnostics.ipynb
              - internals/progress.ipynb
              - internals/float_errors.ipynb
              - method/sample/10_checks.ipynb
              - method/sample/11_counts.ipynb
              - method/sample/12_scan.ipynb
              - method/sample/13_observations.ipynb
              - method/sample/14_summary.ipynb
              - method/sample/15_cells.ipynb
              - method/sample/16_clumps.ipynb
              - method/sample/17_ranges.ipynb
              - method/sample/19_range_table.ipynb
              - method/sample/20_tallies.ipynb
              - method/sample/21_rounding.ipynb
              - method/sample/22_copies.ipynb
              - method/sample/23_empirical.ipynb
              - method/sample/24_suitability.ipynb
              - method/sample/25_series.ipynb
              - method/sample/26_autocorrelation.ipynb
              - method/sample/27_residue.ipynb
              - method/sample/28_heaps.ipynb
              - method/sample/29_releases.ipynb
          - section: Curves
            contents:
              - method/curves/10_estimate.ipynb
              - method/curves/11_curve.ipynb
              - method/curves/12_clusters.ipynb
              - method/curves/13_grid.ipynb
              - method/curves/14_cubics.ipynb
          - section: Kernels
            contents:
              - method/kernels/13_iteration.ipynb
              - method/kernels/14_adjustment.ipynb
              - method/kernels/15_published.ipynb
          - section: The default
            contents:
              - method/refined/10_equations.ipynb
              - method/refined/10_parametric.ipynb
              - method/refined/11_log_f.ipynb
              - method/refined/12_mixtures.ipynb
              - method/refined/13_correction.ipynb
              - method/refined/14_blend.ipynb
              - method/refined/15_plain.ipynb
              - method/refined/17_windows.ipynb
              - method/refined/18_knots.ipynb
              - method/refined/19_candidates.ipynb
          - section: Streamtubes
            contents:
              - method/streamtubes/10_rows.ipynb
              - method/streamtubes/11_slopes.ipynb
              - method/streamtubes/12_tubes.ipynb
              - method/streamtubes/13_edges.ipynb
          - section: Plots
            contents:
              - internals/plots/01_style.ipynb
              - internals/plots/02_plots.ipynb
              - internals/plots/03_histogram.ipynb
              - internals/plots/04_view.ipynb
              - internals/plots/05_crowd.ipynb
              - internals/plots/06_labels.ipynb
              - internals/plots/07_groups.ipynb
              - internals/plots/09_slider.ipynb
          - section: The Density
            contents:
              - internals/density/01_fit.ipynb
              - internals/methods.ipynb
              - internals/options.ipynb
              - internals/density/02_recipe.ipynb
              - internals/density/03_density.ipynb
              - internals/density/05_phrases.ipynb
              - internals/density/06_tail.ipynb
              - internals/density/07_grid.ipynb
              - internals/density/08_storage.ipynb
              - internals/density/09_saving.ipynb
              - internals/density/10_record.ipynb
              - internals/density/12_data.ipynb
              - internals/density/13_summary.ipynb
              - internals/density/14_intervals.ipynb
              - internals/density/15_correlated.ipynb
              - internals/density/11_self_check.ipynb
          - section: Tracer tests
            contents:
              - method/tracer/10_means.ipynb
              - method/tracer/11_smoothing.ipynb
              - method/tracer/12_body.ipynb
              - method/tracer/13_ends.ipynb
              - method/tracer/14_limits.ipynb
              - method/tracer/15_baseline.ipynb
              - method/tracer/16_exact.ipynb
              - method/tracer/18_straight.ipynb
              - method/tracer/19_blanks.ipynb
              - method/tracer/17_solution.ipynb
              - internals/density/measured/01_fit_curve.ipynb
              - internals/density/measured/02_readings.ipynb
              - internals/density/measured/03_diagnostics.ipynb
              - internals/density/measured/04_data.ipynb
              - internals/density/measured/05_inlet.ipynb
          - section: The fitted distribution
            contents:
              - internals/density/distribution/01_probabilities.ipynb
              - internals/density/distribution/02_arguments.ipynb
              - internals/density/distribution/03_quadrature.ipynb
              - internals/density/distribution/04_statistics.ipynb
              - internals/density/distribution/07_moments.ipynb
              - internals/density/distribution/05_regions.ipynb
              - internals/density/distribution/06_convolution.ipynb
          - section: Files
            contents:
              - internals/files/01_read.ipynb
              - internals/files/02_arrivals.ipynb
              - internals/files/03_curve_tables.ipynb
              - internals/files/04_groups.ipynb
              - internals/files/05_formats.ipynb
              - internals/files/06_user_tables.ipynb
              - internals/files/07_join.ipynb
              - internals/files/08_selection.ipynb
              - internals/files/09_dates.ipynb
              - internals/files/10_history.ipynb
              - internals/files/11_intake.ipynb
              - internals/files/tables/00_table.ipynb
              - internals/files/tables/01_source.ipynb
              - internals/files/tables/02_numerals.ipynb
              - internals/files/tables/03_rows.ipynb
              - internals/files/tables/04_text_parsers.ipynb
              - internals/files/tables/05_layout.ipynb
              - internals/files/tables/06_request.ipynb
              - internals/files/tables/07_binary.ipynb
              - internals/files/tables/08_remarks.ipynb
              - internals/files/tables/09_limits.ipynb
              - internals/files/tables/10_misreadings.ipynb
              - internals/files/tables/11_clocks.ipynb
              - internals/files/tables/12_memory.ipynb
              - internals/files/tables/14_zones.ipynb
              - internals/files/simulators/01_endpoints.ipynb
              - internals/files/simulators/02_modpath.ipynb
              - internals/files/simulators/03_prt.ipynb
              - internals/files/simulators/04_dfnworks.ipynb
              - internals/files/simulators/05_flopy_arrays.ipynb
              - internals/files/model/01_grid.ipynb
              - internals/files/model/02_folder.ipynb
              - internals/files/model/08_faces.ipynb
              - internals/files/model/03_flows.ipynb
              - internals/files/model/04_weights.ipynb
              - internals/files/model/05_balance.ipynb
              - internals/files/model/09_run.ipynb
              - internals/files/model/10_outlets.ipynb
              - internals/files/model/11_imbalance.ipynb
              - internals/files/model/06_weighing.ipynb
              - internals/files/model/07_speed.ipynb
          - section: Wells
            contents:
              - internals/wells/01_wells.ipynb
              - internals/wells/02_fitting.ipynb
              - internals/wells/03_table.ipynb
              - internals/wells/04_stored.ipynb
              - internals/wells/05_kinds.ipynb
              - internals/wells/06_sources.ipynb
              - internals/wells/07_forecast.ipynb
              - internals/wells/08_diagnostics.ipynb
              - internals/wells/09_display.ipynb
              - internals/wells/10_pictures.ipynb
              - internals/wells/12_example.ipynb
              - internals/wells/13_speed.ipynb
          - section: The aquifer
            contents:
              - experiments/aquifer/10_aquifer.ipynb
              - experiments/aquifer/11_flow.ipynb
              - experiments/aquifer/12_tracking.ipynb
              - experiments/aquifer/13_run.ipynb
          - section: Widgets
            contents:
              - internals/widgets/01_canvas.ipynb
              - internals/widgets/02_controls.ipynb
              - internals/widgets/03_panel.ipynb
              - internals/widgets/12_upload.ipynb
              - internals/widgets/13_fonts.ipynb
              - internals/widgets/04_datasets.ipynb
              - internals/widgets/14_advice.ipynb
              - internals/widgets/05_chooser.ipynb
              - internals/widgets/06_entries.ipynb
              - internals/widgets/15_help.ipynb
              - internals/widgets/18_fit_controls.ipynb
              - internals/widgets/16_tracer_files.ipynb
              - internals/widgets/17_tracer.ipynb
              - internals/widgets/07_explorer.ipynb
              - internals/widgets/08_iteration.ipynb
              - internals/widgets/09_criterion.ipynb
              - internals/widgets/10_tradeoff.ipynb
              - internals/widgets/11_speed.ipynb
          - section: Command line
            contents:
              - internals/cli/01_cli.ipynb
              - internals/cli/02_commands.ipynb
              - internals/cli/03_summary.ipynb
              - internals/cli/05_options.ipynb
              - internals/cli/06_serve.ipynb
              - internals/cli/07_values.ipynb
          - section: Experiments
            contents:
              - experiments/10_running.ipynb
              - experiments/11_other_libraries.ipynb
              - experiments/12_constants.ipynb
              - experiments/13_real_columns.ipynb
              - experiments/15_sample_constants.ipynb
              - experiments/16_sample_rules.ipynb
              - experiments/17_particle_runs.ipynb
