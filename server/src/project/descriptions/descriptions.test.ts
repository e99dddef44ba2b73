import { describe, expect, it } from 'vitest';
import { discoverProject } from '../discover';
import type { Settings } from '../settings';
import { memoryWorkspace } from '../workspace';
import { splitCommandLine } from './command-line';

const LINKER = 'MEMORY { RAM: o = 0 l = 0x1000 }';
const MAIN = 'int main(void) { return 0; }';

function discover(files: Record<string, string>, overrides?: Settings) {
  return discoverProject(memoryWorkspace(files), '/project', overrides);
}

function option(id: string, ...values: string[]): string {
  const prefix = 'com.ti.ccstudio.buildDefinitions';
  const items = values.map((value) => `<listOptionValue value="${value}"/>`).join('');
  return `<option superClass="${prefix}.C6000_8.3.${id}">${items}</option>`;
}

describe('a CCS project', () => {
  const configuration = (name: string, options: string, rest = '') =>
    `<configuration name="${name}" parent="com.ti.ccstudio.buildDefinitions.C6000.${name}">
       <folderInfo resourcePath=""><toolChain>${options}</toolChain></folderInfo>${rest}
     </configuration>`;
  const debug = configuration(
    'Debug',
    [
      option(
        'core.OPT_TAGS',
        'DEVICE_CONFIGURATION_ID=TMS320C67XX.OMAPL138.LCDK',
        'OUTPUT_FORMAT=ELF',
      ),
      option('core.OPT_CODEGEN_VERSION', '7.4.4'),
      option('compilerID.ABI', 'com.ti.ccstudio.buildDefinitions.C6000_8.3.compilerID.ABI.coffabi'),
      option('compilerID.DEFINE', 'FAST', '&quot;N=64&quot;', 'NAME=\\&quot;a\\&quot;'),
      option(
        'compilerID.INCLUDE_PATH',
        '&quot;${CG_TOOL_ROOT}/include&quot;',
        '&quot;${workspace_loc:/${ProjName}/Include}&quot;',
        'D:\\work\\radio\\my drivers',
        'C:\\ti\\pdk\\packages',
      ),
      option('compilerID.OTHER_FLAGS', '-mo --mem_model:data=far'),
      option('linkerID.STACK_SIZE', '0x800'),
      option('linkerID.DEFINE', 'CORE=1'),
    ].join(''),
    `<fileInfo resourcePath="main.c">${option('compilerID.DEFINE', 'OWN')}</fileInfo>
     <sourceEntries><entry excluding="old|spare.cmd" name=""/></sourceEntries>`,
  );
  const files = {
    '.cproject': `<cproject>${debug}${configuration('Release', '')}</cproject>`,
    '.project': `<projectDescription><name>radio</name><linkedResources>
      <link><name>fft.c</name><type>1</type><locationURI>SHARED/fft.c</locationURI></link>
      <link><name>gone.c</name><type>1</type><location>C:/gone.c</location></link></linkedResources>
      <variable><name>SHARED</name><value>$%7BPARENT-1-PROJECT_LOC%7D/dsp%20lib</value></variable>
      </projectDescription>`,
    'main.c': MAIN,
    'old/main.c': MAIN,
    'link.cmd': LINKER,
    'spare.cmd': LINKER,
    'include/a.h': '',
    'my drivers/b.h': '',
    'Debug/generated.c': '',
    '/dsp lib/fft.c': '',
  };

  it('gives the options of the configuration that was built', () => {
    const project = discover(files);
    expect(project).toMatchObject({ name: 'radio', configuration: 'Debug' });
    expect(project.deviceHints[0]).toMatchObject({ name: 'OMAPL138', guess: false });
    expect(project.build).toMatchObject({
      abi: 'coff',
      compilerVersion: '7.4.4',
      family: 'C6000',
      defines: { FAST: '1', N: '64', NAME: '"a"' },
      includePaths: ['/project/include', '/project/my drivers'],
      linkerDefines: { CORE: '1' },
      stackSize: 2048,
      functionSubsections: true,
      dataModel: 'far',
    });
    expect(project.fileOptions.get('/project/main.c')?.defines).toEqual({ OWN: '1' });
  });

  it('follows links and exclusions', () => {
    const project = discover(files);
    expect(project.sourceFiles).toEqual(['/project/main.c', '/dsp lib/fft.c']);
    expect(project.linkerFiles).toEqual(['/project/link.cmd']);
    expect(project.skippedFiles).toEqual([
      { file: '/project/gone.c', reason: 'listed in the project but not found' },
      { file: '/project/old/main.c', reason: 'excluded from the Debug build' },
      { file: '/project/spare.cmd', reason: 'excluded from the Debug build' },
    ]);
  });

  it('takes another configuration on request', () => {
    expect(discover(files, { configuration: 'release' }).build.optimizationLevel).toBe(2);
    expect(() => discover(files, { configuration: 'Fast' })).toThrow('only Debug, Release');
  });

  it('falls back on the folder where the project file is damaged', () => {
    const project = discover({ '.cproject': '<cproject><<<<<<< HEAD', 'main.c': MAIN });
    expect(project.sourceFiles).toEqual(['/project/main.c']);
    expect(project.skippedFiles[0].reason).toMatch(/^cannot be read: line 1/);
  });
});

it('reads a .pjt that was saved on another machine', () => {
  const project = discover({
    'fir.pjt': String.raw`[Project Settings]
ProjectDir="C:\work\fir\"
CPUFamily=TMS320C67XX
Config="Debug"
[Source Files]
Source="FIR.C"
Source="slow.c"
Source="C:\CCStudio\myprojects\Support\init.c"
Source="b.cmd"
Source="a.cmd"
["Compiler" Settings: "Debug"]
Options=-g -o3 -i".\" -i"C:\work\fir\inc" -d"CHIP_6713" -mv6710 -ml3
["Linker" Settings: "Debug"]
Options=-c -m".\Debug\fir.map" -heap0x400 -stack 100h -l"rts6700.lib"
["slow.c" Settings: "Debug"]
ExcludeFromBuild=true
["a.cmd" Settings: "Debug"]
LinkOrder=1`,
    'fir.c': MAIN,
    'slow.c': '',
    'unlisted.c': '',
    'inc/a.h': '',
    'a.cmd': LINKER,
    'b.cmd': 'SECTIONS { .text > RAM }',
    '/Support/init.c': '',
  });
  expect(project.sourceFiles).toEqual(['/project/fir.c', '/Support/init.c']);
  expect(project.linkerFiles).toEqual(['/project/a.cmd', '/project/b.cmd']);
  expect(project.skippedFiles.map(({ file }) => file)).toEqual([
    '/project/slow.c',
    '/project/unlisted.c',
  ]);
  expect(project.deviceHints[0]).toMatchObject({ name: 'C6713', origin: 'define', guess: false });
  expect(project.build).toMatchObject({
    abi: 'coff',
    optimizationLevel: 3,
    includePaths: ['/project', '/project/inc'],
    dataModel: 'far',
    heapSize: 1024,
    stackSize: 256,
    libraries: ['rts6700.lib'],
  });
});

it('reads a .projectspec', () => {
  const project = discover({
    'demo.projectspec': `<projectSpec><project name="demo" device="TMS320C66XX.TMS320C6657"
      cgtVersion="8.3.2" outputFormat="ELF" compilerBuildOptions="-I\${SDK_DIR}/inc -DA" linkerBuildOptions="--heap_size=16">
      <pathVariable name="SDK_DIR" path="../sdk"/>
      <configuration name="Debug" compilerBuildOptions="-DB=2"/>
      <file path="SDK_DIR/main.c"/><file path="x.c" excludeFromBuild="true"/><file path="l.cmd"/>
      </project></projectSpec>`,
    '/sdk/main.c': MAIN,
    '/sdk/inc/a.h': '',
    'x.c': '',
    'l.cmd': LINKER,
  });
  expect(project).toMatchObject({ sourceFiles: ['/sdk/main.c'], linkerFiles: ['/project/l.cmd'] });
  expect(project.deviceHints[0].name).toBe('TMS320C6657');
  expect(project.build).toMatchObject({
    abi: 'eabi',
    defines: { A: '1', B: '2' },
    includePaths: ['/sdk/inc'],
    heapSize: 16,
  });
});

it('reads compile_commands.json, keeping apart what only one file defines', () => {
  const compiler = '/opt/ti-cgt-c6000_8.3.12/bin/cl6x';
  const project = discover({
    'build/compile_commands.json': JSON.stringify([
      {
        directory: '/ci/project/build',
        file: '/ci/project/a.c',
        command: `${compiler} -mv64plus -DALL -D ONE=1 -I../inc`,
      },
      { directory: '/project', file: 'b.c', arguments: [compiler, '--define=ALL', '-o', 'b.obj'] },
    ]),
    'a.c': MAIN,
    'b.c': '',
    'host.c': MAIN,
    'inc/a.h': '',
    'link.cmd': LINKER,
  });
  expect(project.sourceFiles).toEqual(['/project/a.c', '/project/b.c']);
  expect(project.linkerFiles).toEqual(['/project/link.cmd']);
  expect(project.build).toMatchObject({ compilerVersion: '8.3.12', siliconVersion: '6400+' });
  expect(project.build.defines).toEqual({ ALL: '1' });
  expect(project.fileOptions.get('/project/a.c')).toEqual({
    defines: { ALL: '1', ONE: '1' },
    includePaths: ['/project/inc'],
  });
});

it('reads generated makefiles where the project files are gone', () => {
  const compiler = '\t"C:/ti/c6000_7.4.18/bin/cl6x" -mv6713 --abi=coffabi --define=N=8';
  const project = discover({
    'Debug/sources.mk': '',
    'Debug/objects.mk': '',
    'Debug/makefile': `a.out:\n${compiler} -z --stack_size=0x100 -o "a.out"`,
    'Debug/subdir_vars.mk':
      'CMD_SRCS += \\\r\n../l.cmd \r\n\r\nC_SRCS += \\\r\n../my\\ main.c \r\n',
    'my main.c': MAIN,
    'other.c': '',
    'l.cmd': LINKER,
  });
  expect(project.sourceFiles).toEqual(['/project/my main.c']);
  expect(project.build).toMatchObject({
    abi: 'coff',
    compilerVersion: '7.4.18',
    defines: { N: '8' },
    stackSize: 256,
  });
});

it('splits command lines as both Windows and POSIX shells write them', () => {
  expect(
    splitCommandLine(String.raw`-i"C:\a b\" -DS=\"x\" "-DT=\"y z\"" '-DU=1 + 2' -DC='c'`),
  ).toEqual(['-iC:\\a b\\', '-DS="x"', '-DT="y z"', '-DU=1 + 2', "-DC='c'"]);
});
