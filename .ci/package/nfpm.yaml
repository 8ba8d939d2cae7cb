# The package only puts files in place: it has no scripts, loads no module and starts no service.
name: gaugebench
version: ${VERSION}
arch: ${ARCH}
section: electronics
maintainer: The gaugebench project
description: |
  Test bench and calibration tool for battery packs
  Programs and calibrates DS2780 fuel gauges over 1-Wire, runs scripted
  discharges and production lines, and fits lifetime models to measured logs.
contents:
  - src: ${BINARY}
    dst: /usr/bin/gaugebench
    expand: true
    file_info: { mode: 0755 }
  - src: dist/share/man/*
    dst: /usr/share/man/man1/
  - src: dist/share/completion.bash
    dst: /usr/share/bash-completion/completions/gaugebench
  - src: dist/share/completion.zsh
    dst: /usr/share/zsh/vendor-completions/_gaugebench
  - src: dist/share/completion.fish
    dst: /usr/share/fish/vendor_completions.d/gaugebench.fish
  - src: .ci/package/60-gaugebench.rules
    dst: /usr/lib/udev/rules.d/60-gaugebench.rules
  - src: .ci/package/gaugebench@.service
    dst: /usr/share/doc/gaugebench/examples/gaugebench@.service
  - src: README.md
    dst: /usr/share/doc/gaugebench/README.md
  - src: docs/*.*
    dst: /usr/share/doc/gaugebench/docs/
