# Bundles the web app and embeds it. Packages are installed into this folder, where editors and tsc look for them.
find_program(NODE_PROGRAM node REQUIRED)
find_program(NPM_PROGRAM npm REQUIRED)

set(installed "${CMAKE_CURRENT_SOURCE_DIR}/node_modules/.package-lock.json")
add_custom_command(OUTPUT "${installed}"
  COMMAND "${NPM_PROGRAM}" ci --ignore-scripts --include=dev --loglevel=error
  DEPENDS package-lock.json
  WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
  COMMENT "Installing the web app's packages")

set(bundle "${CMAKE_CURRENT_BINARY_DIR}/bundle")
set(files "")
foreach(name index.html app.js shared.js app.css coastline.json icon.svg manifest.json service-worker.js
             later-screens.js languages.json node-messages.json licences.txt)
  list(APPEND files "${bundle}/${name}" "${bundle}/${name}.gz")
endforeach()
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/* locales/* node-messages/* presets/*)
add_custom_command(OUTPUT ${files}
  COMMAND "${NODE_PROGRAM}" "${CMAKE_CURRENT_SOURCE_DIR}/build.mjs" "${bundle}"
  DEPENDS "${installed}" ${sources} build.mjs coastline.mjs node-messages.mjs phrases.mjs
          icon.svg index.html service-worker.js tsconfig.json ../formats/common/tones.json ../formats/sip4d/models.json
          ../../storage/catalogue/implied_status.json ../work/task_kinds.json
  COMMENT "Bundling the web app")

add_library(xics_web STATIC)
xics_embed(xics_web web_app_files "${bundle}" ${files})
