# The manual, completion and notices. The programs are installed by daemon/, and the units by systemd/.
install(FILES docs/xics.1 DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
install(FILES daemon/cli/completion.bash DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions" RENAME xics)
install(DIRECTORY docs/ DESTINATION "${CMAKE_INSTALL_DOCDIR}" PATTERN "xics.1" EXCLUDE)
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DOCDIR}" RENAME copyright)

# Code that is compiled into the program, as opposed to linked at run time, with Debian's record of its licences.
set(notices "${CMAKE_INSTALL_DOCDIR}/notices")
install(FILES "${PROJECT_BINARY_DIR}/daemon/web/bundle/licences.txt" DESTINATION "${notices}" RENAME web-app.txt)
# Boost's package has its version in its name.
file(GLOB boost_notice "${CMAKE_SYSROOT}/usr/share/doc/libboost[0-9]*[0-9]-dev/copyright")
foreach(notice IN LISTS boost_notice)
  install(FILES "${notice}" DESTINATION "${notices}" RENAME libboost-dev.txt)
endforeach()
foreach(package IN ITEMS nlohmann-json3-dev libcli11-dev libfmt-dev libsimdjson-dev libtomlplusplus-dev)
  install(FILES "${CMAKE_SYSROOT}/usr/share/doc/${package}/copyright" DESTINATION "${notices}" RENAME "${package}.txt" OPTIONAL)
endforeach()
