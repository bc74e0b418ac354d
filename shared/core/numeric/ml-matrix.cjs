// Loading ml-matrix takes longer than most reconciliations, and few of them need it. Only CommonJS can load a module on
// demand without making every caller asynchronous.
exports.loadMlMatrix = () => require('ml-matrix');
