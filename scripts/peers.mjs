// npm run peers: installs sharp, ai and @huggingface/transformers, which images and models need.

import { installPackages, installPeers } from "./support/install.mjs";

installPackages();
installPeers();
