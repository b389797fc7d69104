# The web page's checks and libraries. Building Sluice needs none of this.
LINT_STEPS += lint-js
# Node.js from elsewhere will do, and Debian's would conflict with some.
TEST_PACKAGES += $(if $(shell command -v npm),,nodejs npm)
WEB_VENDOR := internal/server/web/static/vendor

.PHONY: lint-js test-js screenshot web-vendor

lint-js: node_modules/.package-lock.json
	deploy/with-node node_modules/.bin/tsc --project internal/server/web
	deploy/with-node node_modules/.bin/eslint --max-warnings 0 internal/server/web

test-unit: test-js
test-js: test-packages
	deploy/with-node node --test internal/server/web/test/*.test.js

screenshot: test-packages build ## Take docs/images/page.png from a lab under load
	SLUICE_SCREENSHOT=$(CURDIR)/docs/images/page.png $(lab_test) $(as_root) ./test/browser -run TestScreenshot

web-vendor: node_modules/.package-lock.json ## Copy the page's libraries, at the versions in package.json
	cp node_modules/cytoscape/dist/cytoscape.min.js $(WEB_VENDOR)/
	cp node_modules/cytoscape/LICENSE $(WEB_VENDOR)/cytoscape-LICENSE.txt
	cp node_modules/uplot/dist/uPlot.iife.min.js node_modules/uplot/dist/uPlot.min.css $(WEB_VENDOR)/
	cp node_modules/uplot/LICENSE $(WEB_VENDOR)/uPlot-LICENSE.txt
	cp node_modules/@fontsource-variable/inter/files/inter-latin-wght-normal.woff2 $(WEB_VENDOR)/
	cp node_modules/@fontsource-variable/inter/LICENSE $(WEB_VENDOR)/inter-LICENSE.txt

node_modules/.package-lock.json: package.json package-lock.json
	deploy/with-node npm ci --ignore-scripts --no-audit --no-fund
