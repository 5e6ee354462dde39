using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>The folder in which the build has put copies of the assemblies to rewrite.</summary>
internal sealed class Stage(string folder, string referencesFolder)
{
    public void Edit(Action<ModuleDefinition> edit)
    {
        using var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(referencesFolder);
        foreach (var path in Directory.GetFiles(folder, "*.dll"))
        {
            var symbolsPath = Path.ChangeExtension(path, ".pdb");
            using var symbols = File.Exists(symbolsPath) ? new MemoryStream(File.ReadAllBytes(symbolsPath)) : null;
            using var module = ModuleDefinition.ReadModule(path, new()
            {
                InMemory = true,
                AssemblyResolver = resolver,
                SymbolStream = symbols,
                SymbolReaderProvider = new DefaultSymbolReaderProvider(throwIfNoSymbol: false),
            });
            edit(module);
            module.Write(path, new() { WriteSymbols = symbols is not null });
        }
    }
}
