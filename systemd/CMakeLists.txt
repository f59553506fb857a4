# What a box needs beside the program. The places are those that systemd and udev search under /usr and /usr/local.
install(FILES xics.service xics-hotspot.service xics-stick@.service DESTINATION lib/systemd/system)
install(FILES xics.sysusers DESTINATION lib/sysusers.d RENAME xics.conf)
install(PROGRAMS xics-hotspot xics-stick TYPE BIN)
# Examples only: a stick is trusted with the fleet's data only once someone has copied the rule to /etc.
install(FILES 90-xics-stick.rules xics.toml xics-nginx.conf DESTINATION "${CMAKE_INSTALL_DOCDIR}/examples")
